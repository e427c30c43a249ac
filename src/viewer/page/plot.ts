import { fromDay, toDay } from '../../raster/calendar.js';
import { svg } from './dom.js';
import type { Sample } from './seasons.js';

const MARGIN = { left: 32, right: 6, top: 6, bottom: 18 };
const MIN_TICK_PIXELS = 44;
export const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

export interface PlotSize {
  width: number;
  height: number;
}

/** The stretches between gaps. */
function runsOf(samples: Sample[]): [number, number][][] {
  const runs: [number, number][][] = [[]];
  for (const [day, value] of samples) {
    if (value === null) runs.push([]);
    else runs.at(-1)!.push([day, value]);
  }
  return runs.filter(({ length }) => length > 0);
}

/** A small chart over time. It is SVG, unlike the pixel's, so that it prints sharply and can be saved with its page. */
export class Plot {
  readonly root: Element;

  /** `ticks` are the values to rule. The first and the last are the ends of the axis. */
  constructor(
    label: string,
    private readonly size: PlotSize,
    private readonly span: [from: number, to: number],
    private readonly ticks: number[],
  ) {
    const viewBox = `0 0 ${size.width} ${size.height}`;
    this.root = svg('svg', { class: 'plot', viewBox, role: 'img', 'aria-label': label });
    for (const tick of ticks) {
      this.line(
        span.map((day) => [day, tick]),
        'rule',
      );
      this.root.append(svg('text', { x: MARGIN.left - 5, y: this.y(tick) + 4, 'text-anchor': 'end' }, String(tick)));
    }
    this.addMonths();
  }

  line(samples: Sample[], look: string): void {
    const d = runsOf(samples).map((run) => this.trace(run));
    this.root.append(svg('path', { class: `stroke ${look}`, d: d.join('') }));
  }

  /** `low` and `high` must have the same gaps. */
  band(low: Sample[], high: Sample[], attributes: Record<string, string>): void {
    const tops = runsOf(high);
    const d = runsOf(low).map((run, at) => `${this.trace([...run, ...tops[at].toReversed()])}Z`);
    this.root.append(svg('path', { ...attributes, d: d.join('') }));
  }

  /** Each dot gives its date and value when pointed at. */
  dots(samples: Sample[], look: string, format: (value: number) => string): void {
    for (const [day, value] of runsOf(samples).flat()) {
      const title = svg('title', {}, `${fromDay(day)}: ${format(value)}`);
      this.root.append(svg('circle', { class: look, cx: this.x(day), cy: this.y(value), r: 2.2 }, title));
    }
  }

  private x(day: number): number {
    const [from, to] = this.span;
    return MARGIN.left + ((day - from) / (to - from)) * (this.size.width - MARGIN.left - MARGIN.right);
  }

  private y(value: number): number {
    const [least, most] = [this.ticks[0], this.ticks.at(-1)!];
    return MARGIN.top + ((most - value) / (most - least)) * (this.size.height - MARGIN.top - MARGIN.bottom);
  }

  private trace(run: [number, number][]): string {
    return `M${run.map(([day, value]) => `${this.x(day).toFixed(1)},${this.y(value).toFixed(1)}`).join('L')}`;
  }

  /** January is labelled with its year. */
  private addMonths(): void {
    const [from, to] = this.span;
    const step = [1, 2, 3, 4, 6].find((months) => this.x(from + 30 * months) - MARGIN.left >= MIN_TICK_PIXELS) ?? 12;
    for (let year = Number(fromDay(from).slice(0, 4)); toDay(`${year}-01-01`) <= to; year++) {
      for (let month = 0; month < 12; month += step) {
        const day = toDay(`${year}-${String(month + 1).padStart(2, '0')}-01`);
        if (day < from || this.x(day) > this.size.width - 14) continue;
        const place = { x: this.x(day), y: this.size.height - 3, 'text-anchor': 'middle' };
        this.line(
          [this.ticks[0], this.ticks.at(-1)!].map((value) => [day, value]),
          'rule',
        );
        this.root.append(svg('text', place, month === 0 ? String(year) : MONTHS[month]));
      }
    }
  }
}
