import { DROUGHT_VCI } from '../../zones/types.js';
import type { MappedZone, TileState, ZoneEntry } from '../contract.js';
import { about, getJson } from './client.js';
import { byId, byName, element, table } from './dom.js';
import type { ZoneMarks } from './draw.js';
import { Loader } from './loader.js';
import { announce } from './notices.js';
import type { Change, View } from './view.js';
import { caveatsOf, classChip, vciText } from './zone-facts.js';

/** The rest are reached by their names, or on the map. */
const MAX_ROWS = 200;

/** Without case and accents, so that "penasco" finds "Peñasco". */
const folded = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

const rankOf = ({ row, tiles }: ZoneEntry): number => row?.vci3m ?? (tiles.length > 0 ? 101 : 102);

/** Loads the zones of the view's date, and lists them with the worst first. */
export class ZoneTable {
  readonly loader = new Loader(byId('zones'));
  /** What the maps draw. It is replaced only when it changes. */
  marks?: ZoneMarks;
  private readonly search = byId<HTMLInputElement>('zone-search');
  private loaded: { set?: string; date: string; shapes: MappedZone[]; entries: ZoneEntry[] } = {
    date: '',
    shapes: [],
    entries: [],
  };

  constructor(
    private readonly change: Change,
    private readonly choose: (zone: ZoneEntry) => void,
  ) {
    this.search.oninput = () => this.list();
  }

  update(tile: TileState, { date, zone: chosen, borders }: View): void {
    byId('zones').hidden = !tile.zones;
    byId('viewer').classList.toggle('has-zones', !!tile.zones);
    this.loader.want(tile.zones ? [date, tile.zones.version].join() : '', () => this.load(tile, date));
    if (!this.marks || (chosen === this.marks.chosen && borders === this.marks.borders)) return;
    this.marks = { ...this.marks, chosen, borders };
    this.highlight();
    // `scrollIntoView` would move the whole page too, away from the map that was clicked.
    const scroller = byId('zone-scroll');
    const top = scroller.querySelector<HTMLElement>('[aria-current=true]')?.offsetTop;
    if (top && (top < scroller.scrollTop || top > scroller.scrollTop + scroller.clientHeight - 20)) {
      scroller.scrollTop = top - scroller.clientHeight / 2;
    }
  }

  private async load(tile: TileState, date: string): Promise<void> {
    if (!tile.zones) return;
    const { set } = tile.zones;
    const [shapes, entries] = await Promise.all([
      set === this.loaded.set ? this.loaded.shapes : getJson<MappedZone[]>('zone-shapes', about(tile)),
      getJson<ZoneEntry[]>('zones', { ...about(tile), date }),
    ]);
    entries.sort((a, b) => rankOf(a) - rankOf(b) || byName(a.label, b.label));
    this.loaded = { set, date, shapes, entries };
    this.marks = { borders: true, ...this.marks, shapes, rows: new Map(entries.map(({ id, row }) => [id, row])) };
    this.list();
    this.change({});
    if (this.marks.chosen && !this.marks.rows.has(this.marks.chosen)) {
      announce('The store no longer has that zone.');
      this.change({ zone: undefined, bulletin: false });
    }
  }

  private list(): void {
    const { date, entries } = this.loaded;
    const classed = entries.flatMap(({ row }) => row?.vci3m ?? []);
    const dry = classed.filter((vci3m) => vci3m < DROUGHT_VCI).length;
    const count = classed.length > 0 ? `${dry} of ${classed.length.toLocaleString('en')} in drought` : 'No classes';
    byId('zone-count').textContent = count;

    const text = folded(this.search.value.trim());
    const found = entries.filter(({ label }) => folded(label).includes(text));
    const listed = found.slice(0, MAX_ROWS);
    const cells = listed.map(({ id, label, row }) => [
      element('button', { value: id }, label, row && row.date !== date ? element('small', {}, ` ${row.date}`) : ''),
      classChip(row?.class),
      vciText(row?.vci3m),
    ]);
    const made = table(['Worst first', 'Class', 'VCI3M'], cells);
    listed.forEach((zone, at) => {
      const title = `${zone.label}\n${caveatsOf(zone.row ?? undefined, zone.tiles.length > 0)}`.trim();
      Object.assign(made.tBodies[0].rows[at], { title, onclick: () => this.choose(zone) });
    });
    const rest = found.length - listed.length;
    const remark = rest > 0 ? `And ${rest.toLocaleString('en')} more. Find them by name.` : 'No zone has that name.';
    byId('zone-scroll').replaceChildren(
      made,
      element('p', { className: 'quiet', hidden: rest === 0 && found.length > 0 }, remark),
    );
    this.highlight();
  }

  private highlight(): void {
    for (const button of Array.from(byId('zone-scroll').querySelectorAll('button'))) {
      button.closest('tr')!.ariaCurrent = String(button.value === this.marks?.chosen);
    }
  }
}
