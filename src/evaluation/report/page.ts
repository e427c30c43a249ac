import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { VERSION } from '../../version.js';
import type { Evaluation } from '../evaluate.js';
import type { ScenarioResult } from '../scoreboard.js';
import type { Comparison } from '../trial.js';
import { describeRanking, describeSample, describeScoring, describeScreen, describeTile, verdict } from '../wording.js';
import { levelCharts, pixelChart } from './charts.js';
import { Markup, markup } from './html.js';
import { errorMaps, sampleMap } from './maps.js';
import { STYLE } from './style.js';
import { rankingTable, scenarioTable } from './tables.js';

/** Colour-blind readers can tell the first seven apart. */
const COLOURS = '#009e73 #d55e00 #999999 #0072b2 #cc79a7 #e69f00 #56b4e9 #5b2c83 #7a4b1e #a50f15'.split(' ');
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

const inline = (module: string): Markup =>
  new Markup(readFileSync(createRequire(import.meta.url).resolve(module), 'utf8'));

/** Allow a line break after each colon and comma of a method's label. */
const wrappable = (label: string): Markup[] => label.split(/(?<=[:,])/).map((part) => markup`${part}<wbr>`);

/** One page that needs no other file and no network. Without scripts it still shows every table and map. */
export function renderReport(evaluations: readonly Evaluation[], comparison: Comparison): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>Verdure evaluation: ${evaluations.map(({ result }) => result.tile).join(', ')}</title>
<style>${inline('uplot/dist/uPlot.min.css')}${new Markup(STYLE)}</style>
</head>
<body>
<h1>Verdure evaluation</h1>
${evaluations.map((evaluation) => tileArticle(evaluation, comparison))}
<footer>Made by Verdure ${VERSION}. Errors are in index units. Seconds are time in the screen and the method, summed over worker threads.</footer>
<script>${inline('uplot/dist/uPlot.iife.min.js')}</script>
<script type="module">${inline('#dist/evaluation/report/script.js')}</script>
</body>
</html>
`.text;
}

function tileArticle(evaluation: Evaluation, { candidates, seed, threshold }: Comparison): Markup {
  const { result, gallery } = evaluation;
  const colourOf = (method: string): string =>
    COLOURS[candidates.findIndex(({ label }) => label === method) % COLOURS.length];
  const name = (method: string): Markup =>
    markup`<th scope="row"><b style="background: ${colourOf(method)}"></b>${wrappable(method)}</th>`;

  const section = (scenario: ScenarioResult): Markup => markup`<section class="scenario">
    <h4>${scenario.title}</h4>
    <p class="aside">${describeScoring(scenario)}</p>
    ${scenarioTable(scenario, name, threshold)}
    <h4>Error maps</h4>
    ${errorMaps(evaluation, scenario)}
    <h4>Curves</h4>
    <p class="aside">Pixels drawn at random. Click a name to show or hide it, drag to zoom, and double-click for all dates.</p>
    ${gallery.examplesOf(scenario.name).map((example) => pixelChart(example, scenario, result.index, colourOf))}
  </section>`;

  return markup`<article>
    <header>
      <div><h2>${result.tile}</h2><p>${describeTile(result)}</p><p class="aside">${describeSample(result, seed)}</p></div>
      ${result.sample.windows.length < result.sample.windowsWithLand && sampleMap(evaluation)}
    </header>
    <div class="verdict"><p>${verdict(result)}</p><p>Use it with <code>${result.ranking.standings[0].flags}</code></p></div>
    ${result.notes.map((note) => markup`<p class="aside">${note}</p>`)}
    <h3>Ranking</h3>
    <p class="aside">${describeRanking(result)} ${describeScreen(result)} Lower is better.</p>
    ${rankingTable(result, name)}
    <div class="levels">${levelCharts(result, colourOf)}</div>
    <h3>By scenario</h3>
    <nav aria-label="Scenarios">${result.scenarios.map((scenario) => markup`<button>${scenario.name}</button>`)}</nav>
    ${result.scenarios.map(section)}
  </article>`;
}
