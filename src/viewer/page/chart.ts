import uPlot from 'uplot';
import { toDay, type IsoDate } from '../../raster/calendar.js';
import { cssColour } from '../../raster/colours.js';
import { Flag } from '../../raster/cube.js';
import type { SeriesRow } from '../../sinks/published.js';
import { keyEntry } from './dom.js';
import { ALERTS } from './layers.js';

const DAY = 86_400;
/** 90 % of normally distributed errors lie within this many standard deviations. */
export const Z_90 = 1.645;

const secondsOf = (date: IsoDate): number => toDay(date) * DAY;
const themed = (name: string) => (): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);

export const chartKey = (rows: SeriesRow[]): HTMLElement[] => [
  keyEntry('Good', 'var(--ink)', 'dot'),
  keyEntry('Marginal', 'var(--ink)', 'ring'),
  ...(rows.some(({ screened }) => screened !== null) ? [keyEntry('Taken for cloud', 'var(--screened)', 'dot')] : []),
  keyEntry('Filled', 'var(--filled)', 'line'),
  keyEntry('90 % interval', 'var(--interval)'),
  keyEntry('Smoothed', 'var(--smoothed)', 'dashes'),
];

function columnsOf(rows: SeriesRow[]): uPlot.AlignedData {
  const edge = (side: number) =>
    rows.map(({ filled, uncertainty }) => (filled === null ? null : filled + side * Z_90 * (uncertainty ?? 0)));
  const flagged = (wanted: number) => rows.map(({ filled, flag }) => (flag === wanted ? filled : null));
  const [times, smoothed, filled] = [
    rows.map(({ date }) => secondsOf(date)),
    rows.map((row) => row.smoothed),
    rows.map((row) => row.filled),
  ];
  const screened = rows.map((row) => row.screened);
  return [times, edge(1), edge(-1), smoothed, filled, screened, flagged(Flag.marginal), flagged(Flag.good)];
}

/** One pixel's history. Dragging zooms in time, and a double click zooms out. */
export class Chart {
  private readonly plot: uPlot;
  private rows: SeriesRow[] = [];
  private date = '';

  constructor(
    holder: HTMLElement,
    label: string,
    on: { point: (row?: SeriesRow) => void; pick: (row: SeriesRow) => void },
  ) {
    const axis = { stroke: themed('quiet'), grid: { stroke: themed('grid'), width: 1 }, ticks: { show: false } };
    const line = { points: { show: false } };
    const size = (): number => (this.rows.length > 150 ? 4 : 7);
    const dots = (fill: string, stroke = 'ink'): uPlot.Series => ({
      paths: () => null,
      points: { show: true, size: 6, width: 1, stroke: themed(stroke), fill: themed(fill) },
    });
    const options: uPlot.Options = {
      width: holder.clientWidth,
      height: holder.clientHeight,
      padding: [8, 24, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { dist: 6 } },
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), 'Etc/UTC'),
      scales: {
        x: { range: (_, from, to) => [from - 4 * DAY, to + 4 * DAY] },
        y: { range: (_, least, most) => [Math.min(0, Math.floor(10 * least) / 10), Math.max(1, most)] },
      },
      axes: [
        {
          ...axis,
          size: 24,
          space: 80,
          values: (_, ticks, _axis, _space, step) => ticks.map((at) => tickOf(at, step)),
        },
        { ...axis, size: 34, space: 24, label, labelSize: 16, labelFont: '12px system-ui, sans-serif' },
      ],
      series: [
        {},
        { ...line, width: 0, stroke: 'transparent' },
        { ...line, width: 0, stroke: 'transparent' },
        { ...line, width: 1.5, stroke: themed('smoothed'), dash: [6, 4] },
        { ...line, width: 2, stroke: themed('filled') },
        dots('screened', 'screened'),
        dots('card'),
        dots('ink'),
      ],
      bands: [{ series: [1, 2], fill: themed('interval') }],
      hooks: {
        drawAxes: [() => this.drawBehind()],
        setData: [({ series }) => series.slice(-3).forEach(({ points }) => (points!.size = size()))],
        setCursor: [({ cursor }) => on.point(this.rows[cursor.idx ?? -1])],
      },
    };
    this.plot = new uPlot(options, columnsOf([]), holder);
    this.plot.over.addEventListener('click', () => {
      const row = this.rows[this.plot.cursor.idx ?? -1];
      if (row) on.pick(row);
    });
    const fit = (): void => this.plot.setSize({ width: holder.clientWidth, height: holder.clientHeight });
    new ResizeObserver(fit).observe(holder);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.plot.redraw());
  }

  show(rows: SeriesRow[]): void {
    this.rows = rows;
    this.plot.setData(columnsOf(rows));
  }

  markDate(date: IsoDate): void {
    if (date === this.date) return;
    this.date = date;
    if (this.rows.length > 0) this.plot.redraw(false);
  }

  /** Shade the dates under alert, and draw a line at the map's date. */
  private drawBehind(): void {
    if (this.rows.length === 0) return;
    const { ctx: context, bbox } = this.plot;
    const x = (date: IsoDate): number => Math.round(this.plot.valToPos(secondsOf(date), 'x', true));
    context.save();
    context.beginPath();
    context.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    context.clip();
    this.rows.forEach(({ date, alert }, at) => {
      const status = ALERTS.get(alert ?? 0);
      if (!status) return;
      const width = (at + 1 < this.rows.length ? x(this.rows[at + 1].date) : bbox.left + bbox.width) - x(date);
      Object.assign(context, { fillStyle: cssColour(status.colour), globalAlpha: 0.1 });
      context.fillRect(x(date), bbox.top, width, bbox.height);
      context.globalAlpha = 1;
      context.fillRect(x(date), bbox.top, width, 3 * devicePixelRatio);
    });
    context.fillStyle = themed('quiet')();
    context.fillRect(x(this.date), bbox.top, devicePixelRatio, bbox.height);
    context.restore();
  }
}

/** A tick label: an ISO date, shortened to the year or month when ticks are that far apart. `step` is in seconds. */
function tickOf(seconds: number, step: number): string {
  return new Date(seconds * 1000).toISOString().slice(0, step >= 360 * DAY ? 4 : step >= 28 * DAY ? 7 : 10);
}
