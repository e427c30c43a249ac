import type { ZoneSeries } from '../../zones/types.js';
import type { MappedAlert, TileState } from '../contract.js';
import { about, getJson } from './client.js';
import { byId, counted, element } from './dom.js';
import { Loader } from './loader.js';
import type { Change, View } from './view.js';
import { chartsOf } from './zone-charts.js';
import { caveatsOf, classChip, factsOf, outlookTable } from './zone-facts.js';

const CHART_HEIGHT = 150;

/** The chosen zone on the view's date: its figures, its charts and its outlook. */
export class ZonePanel {
  private readonly loader = new Loader(byId('zone'));
  private readonly body = byId('zone-body');
  private shown?: { series: ZoneSeries; index: string };
  private width = 0;

  constructor(change: Change) {
    byId('close-zone').onclick = () => change({ zone: undefined });
    byId('open-bulletin').onclick = () => change({ bulletin: true });
    byId('zone-alerts').onclick = () => {
      change({ within: this.shown?.series.zone.id });
      byId('alerts').scrollIntoView({ block: 'nearest' });
    };
    // Drawing changes the height, which must not happen while the observer reports.
    const redraw = (): void => void (this.body.clientWidth !== this.width && this.draw());
    new ResizeObserver(() => requestAnimationFrame(redraw)).observe(this.body);
  }

  update(tile: TileState, { zone, date }: View, alerts: MappedAlert[] = []): void {
    byId('zone').hidden = !zone;
    const count = zone ? alerts.filter(({ zones }) => zones.some(({ id }) => id === zone)).length : 0;
    Object.assign(byId('zone-alerts'), { hidden: count === 0, textContent: `List ${counted(count, 'alert')}` });
    this.loader.want(zone ? [zone, date, tile.zones?.version].join() : '', async () => {
      const series = zone && (await getJson<ZoneSeries>('zone', { ...about(tile), zone, date }));
      this.shown = series ? { series, index: tile.index.toUpperCase() } : undefined;
      this.draw();
    });
  }

  private draw(): void {
    this.width = this.body.clientWidth;
    byId('zone-name').textContent = byId('zone-name').title = this.shown?.series.zone.label ?? '';
    for (const part of [this.body, byId('zone-class')]) part.replaceChildren();
    if (!this.shown) return;
    const { series, index } = this.shown;
    const row = series.rows.at(-1);
    const caveats = element('p', { className: 'caveats' }, caveatsOf(row, series.zone.tiles.length > 0));
    if (!row) return this.body.append(caveats);
    byId('zone-class').append(classChip(row.class), element('span', { className: 'quiet' }, row.date));
    const [cell, outlook] = [element('section'), outlookTable(series.outlook)];
    const grid = element('div', { className: 'charts' }, cell, outlook);
    this.body.append(factsOf(row, index), caveats, grid);
    // The style sheet decides how wide a chart is, so an empty cell is measured first.
    cell.replaceWith(...chartsOf(series, index, { width: cell.clientWidth, height: CHART_HEIGHT }));
  }
}
