export const STYLE = `
:root { color-scheme: light; --ink: #1c262c; --soft: #55626b; --rule: #dfe4e7; --green: #17693f; --tint: #eaf5ee; }
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 32px 24px 64px; max-width: 1360px; font: 15px/1.5 system-ui, sans-serif; color: var(--ink); }
h1 { margin: 0; font-size: 15px; color: var(--green); letter-spacing: 0.04em; text-transform: uppercase; }
h2 { margin: 8px 0 4px; font-size: 28px; overflow-wrap: anywhere; }
h3 { margin: 36px 0 8px; font-size: 19px; }
h4 { margin: 28px 0 4px; font-size: 16px; }
p { margin: 4px 0; }
article + article { margin-top: 56px; padding-top: 24px; border-top: 2px solid var(--rule); }
header { display: flex; gap: 24px; justify-content: space-between; align-items: start; }
footer { margin-top: 48px; }
.aside, footer, figcaption span, .scale { color: var(--soft); font-size: 14px; }
.verdict { margin: 20px 0 12px; padding: 14px 18px; border-left: 4px solid var(--green); background: var(--tint); }
.verdict p:first-child { font-size: 18px; font-weight: 600; }
.sample { flex: none; max-width: 140px; height: 110px; background: #edf0f2; fill: var(--green); }
code { font: 14px ui-monospace, monospace; overflow-wrap: anywhere; }

.scroll { position: relative; overflow-x: auto; margin: 10px 0; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; white-space: nowrap; }
th, td { padding: 6px 8px; text-align: right; border-bottom: 1px solid var(--rule); }
th:first-child { text-align: left; }
thead th { color: var(--soft); font-size: 13px; font-weight: 500; }
th[scope='row'] { min-width: 150px; padding-left: 25px; font-weight: 500; white-space: normal; }
th[scope='row'] b { position: absolute; margin: 6px 0 0 -17px; }
.groups > * { padding-bottom: 0; border: 0; text-align: center; color: var(--ink); font-weight: 600; }
th b { display: inline-block; width: 10px; height: 10px; border-radius: 50%; }
.best { color: var(--green); font-weight: 700; background: var(--tint); }
.bar { width: 12%; min-width: 70px; }
.bar i { display: block; height: 10px; background: #8fa3ae; }
.key { text-align: center; font-size: 11px; }
.key b { margin: 0 2px 0 5px; border-radius: 0; outline: 1px solid var(--rule); }
.bands { display: flex; height: 20px; }
.bands i { min-width: 0; overflow: hidden; font: 11px/20px system-ui, sans-serif; text-align: center; }
.bands i:nth-child(n + 4) { color: white; }

nav { display: flex; flex-wrap: wrap; gap: 6px; position: sticky; top: 0; z-index: 200; padding: 8px 0; background: white; }
button { padding: 6px 14px; border: 1px solid var(--rule); border-radius: 16px; background: white; color: inherit; font: inherit; cursor: pointer; }
button[aria-pressed='true'] { border-color: var(--green); background: var(--green); color: white; }
figure { margin: 12px 0 0; min-width: 0; }
figcaption { font-size: 14px; font-weight: 500; overflow-wrap: anywhere; }
.levels { display: grid; gap: 24px; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); }
.maps { display: grid; gap: 4px 16px; grid-template-columns: repeat(auto-fill, minmax(min(250px, 45%), 1fr)); }
.maps img { display: block; width: 100%; max-height: 320px; object-fit: contain; object-position: left; image-rendering: pixelated; }
.scale i { display: inline-block; width: 180px; height: 10px; margin: 0 4px; }
[data-chart] { overflow: hidden; }
.uplot { font-family: inherit; }
.u-legend { font-size: 13px; white-space: normal; }
.u-legend th, .u-legend td { border: 0; font-weight: 400; white-space: nowrap; }
.u-inline.u-live th::after { content: none; }
`;
