import type { Bulletin, TileState } from '../contract.js';
import { bulletinOf } from './bulletin.js';
import { about, getJson } from './client.js';
import { byId, element } from './dom.js';
import { Loader } from './loader.js';
import type { Change, View } from './view.js';

/** A page that needs no server: it holds the sheet and the styles, and no script. */
function fileOf(sheet: HTMLElement, title: string): Blob {
  const rules = Array.from(document.styleSheets[0].cssRules, ({ cssText }) => cssText);
  const styles = rules.filter((rule) => !/^[^{]*(leaflet|uplot|\.u-)/.test(rule)).join('\n');
  const head = [
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">',
    element('title', {}, title).outerHTML,
    `<style>${styles}</style>`,
  ];
  const page = `<!doctype html>\n<html lang="en"><head>${head.join('')}</head><body class="saved">${sheet.innerHTML}</body></html>\n`;
  return new Blob([page], { type: 'text/html' });
}

/** Shows the chosen zone's bulletin over the page, and prints or saves it. */
export class BulletinDialog {
  private readonly dialog = byId<HTMLDialogElement>('bulletin');
  private readonly loader = new Loader(this.dialog);
  private shown?: Bulletin;

  constructor(change: Change) {
    byId('close-bulletin').onclick = () => this.dialog.close();
    this.dialog.onclose = () => change({ bulletin: false });
    byId('print').onclick = () => print();
    byId('save').onclick = () => this.save(this.shown!);
  }

  update(tile: TileState, { zone, date, bulletin }: View): void {
    const key = bulletin && zone ? [zone, date, tile.zones?.version, tile.alertsVersion, tile.reviewsVersion] : [];
    this.loader.want(key.join(), async () => {
      if (!bulletin || !zone) return this.dialog.close();
      this.shown = await getJson<Bulletin>('bulletin', { ...about(tile), zone, date });
      byId('sheet').replaceChildren(bulletinOf(this.shown, tile.index.toUpperCase()));
      if (!this.dialog.open) this.dialog.showModal();
    });
  }

  private save({ zone, date }: Bulletin): void {
    const href = URL.createObjectURL(fileOf(byId('sheet'), `${zone.label} · ${date}`));
    element('a', { href, download: `${zone.id}-${date}.html` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
