import { cssColour } from '../../raster/colours.js';
import type { SeriesRow } from '../../sinks/published.js';
import type { PixelSeries, TileInfo } from '../contract.js';
import { Chart, chartKey, Z_90 } from './chart.js';
import { about, addressOf, getJson } from './client.js';
import { byId, keyEntry, signed } from './dom.js';
import { ALERTS, FLAGS } from './layers.js';
import { Loader } from './loader.js';
import type { Change, View } from './view.js';

function placeOf({ pixel: [column, row], lonLat }: PixelSeries): string {
  const degrees = lonLat ? `lon ${lonLat[0].toFixed(5)}, lat ${lonLat[1].toFixed(5)} · ` : '';
  return `${degrees}column ${column}, row ${row}`;
}

function describeRow({ date, flag, filled, uncertainty, screened, smoothed, anomaly, alert }: SeriesRow): string {
  const interval = uncertainty ? ` ± ${(Z_90 * uncertainty).toFixed(4)}` : '';
  return [
    date,
    `${FLAGS[flag ?? -1]?.label ?? 'No value'}${filled === null ? '' : ` ${filled.toFixed(4)}${interval}`}`,
    screened !== null && `observed ${screened.toFixed(4)}`,
    smoothed !== null && `smoothed ${smoothed.toFixed(4)}`,
    anomaly !== null && `anomaly ${signed(anomaly, 2)} σ`,
    ALERTS.get(alert ?? 0)?.label.toLowerCase(),
  ]
    .filter(Boolean)
    .join(' · ');
}

/** The chosen pixel: where it is, its chart, and its values on one date. */
export class PixelPanel {
  private readonly loader = new Loader(byId('pixel'));
  private readonly chart: Chart;
  private rows: SeriesRow[] = [];
  private date = '';

  constructor({ index }: TileInfo, change: Change) {
    this.chart = new Chart(byId('chart'), index.toUpperCase(), {
      point: (row) => this.showValues(row),
      pick: ({ date }) => change({ date }),
    });
    byId('close').onclick = () => change({ pixel: undefined, alert: undefined });
  }

  update(tile: TileInfo, { pixel, zone, first, date }: View): void {
    byId('pixel').hidden = !!zone;
    this.date = date;
    byId('close').hidden = !pixel;
    byId('viewer').classList.toggle('no-pixel', !pixel);
    this.chart.markDate(date);
    this.showValues();
    const parameters = pixel && { ...about(tile, first), column: pixel[0], row: pixel[1] };
    this.loader.want(JSON.stringify(parameters ?? null), async () => {
      if (!parameters) return this.show(undefined, 'Click a pixel on a map to plot its history.');
      if (this.rows.length === 0) this.show(undefined, 'Reading this pixel on every date…');
      const series = await getJson<PixelSeries>('series', parameters);
      const hasValues = series.rows.some(({ filled }) => filled !== null);
      this.show(series, hasValues ? '' : 'This pixel has no values: it is water, or was never seen clear.');
      byId<HTMLAnchorElement>('csv').href = addressOf('series.csv', parameters);
    });
  }

  private show(series: PixelSeries | undefined, hint: string): void {
    this.rows = series?.rows ?? [];
    byId('where').textContent = series ? placeOf(series) : '';
    byId('csv').hidden = !series;
    byId('hint').textContent = hint;
    const alerts = [...ALERTS].filter(([value]) => this.rows.some(({ alert }) => alert === value));
    const key = [
      ...chartKey(this.rows),
      ...alerts.map(([, { label, colour }]) => keyEntry(label, cssColour(colour), 'span')),
    ];
    byId('chart-key').replaceChildren(...(hint ? [] : key));
    this.chart.show(this.rows);
    this.showValues();
  }

  private showValues(row = this.rows.find(({ date }) => date === this.date)): void {
    byId('values').textContent = row ? describeRow(row) : '';
  }
}
