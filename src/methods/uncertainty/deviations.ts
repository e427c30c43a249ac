import { lazyKernel, type Exported } from '../../kernels/load.js';
import { copyBytes, stepFor } from '../../kernels/runs.js';
import type { Cube } from '../../raster/cube.js';
import type { SettledYears } from '../settled-years.js';

/** See kernels/assembly/uncertainty.ts. */
interface Exports extends Record<'values' | 'flags' | 'band' | 'sums' | 'sumsEnd', Exported> {
  prepare(width: number, height: number, most: number, step: number, reach: number): void;
  addSeason(season: number, count: number, step: number): void;
  poolSeasons(): void;
  addObservation(season: number, pixel: number, value: number, flag: number): void;
  setDistance(composite: number, days: number): void;
  deviate(own: number, count: number, season: number, factor: number, top: number, bottom: number): void;
}

const getKernel = lazyKernel<Exports>('uncertainty');

const SEASONS = 23;
/** An observation further away than this tells no more than the season does. */
const REACH_DAYS = 96;

/** Which of `count` equal parts of the year a day since 1970 lies in. Composites start early in their part. */
export const seasonOf = (day: number, count = SEASONS): number => Math.floor(((day + 8) / 365.25) * count) % count;

/** The id of the one whose sums the thread's kernel holds. */
let newest = 0;

/**
 * The standard deviations that a cube's observations give its gaps: each pixel's spread for the season, narrowed by the
 * observations near the gap, and wider in a season that no year has seen. Only a thread's newest one can be used.
 */
export class Deviations {
  private readonly kernel = getKernel();
  private readonly id = ++newest;
  private readonly cells: number;
  private readonly values: Int16Array;
  private readonly flags: Uint8Array;
  private readonly result: Int16Array;

  /** The seasons are learnt from the `settled` years, if there are any. */
  constructor(
    private cube: Cube,
    private readonly settled?: SettledYears,
  ) {
    const { kernel } = this;
    const { width, height, days } = cube;
    const cells = width * height;
    const seasons = Array.from({ length: SEASONS }, (): number[] => []);
    for (let t = settled?.start ?? 0; t < (settled?.end ?? days.length); t++) seasons[seasonOf(days[t])].push(t);
    const most = days.reduce((count, _, t) => Math.max(count, t + 1 - furthest(days, t, -1)), 0);
    kernel.prepare(
      width,
      height,
      Math.max(2 * most, ...seasons.map(({ length }) => length)),
      stepFor(cells),
      REACH_DAYS,
    );
    const { buffer } = kernel.memory;
    this.cells = cells;
    this.values = new Int16Array(buffer, kernel.values.value);
    this.flags = new Uint8Array(buffer, kernel.flags.value);
    this.result = new Int16Array(buffer, kernel.band.value, cells);
    const sums = new Uint8Array(buffer, kernel.sums.value, kernel.sumsEnd.value - kernel.sums.value);
    if (!settled) this.addSeasons(seasons);
    else
      copyBytes(
        settled.recall('spread', () => (this.addSeasons(seasons), sums.slice())),
        sums,
      );
  }

  /** `seasons` lists the composites of each. */
  private addSeasons(seasons: number[][]): void {
    const { kernel, cells } = this;
    const { values, flags } = this.cube;
    const step = stepFor(cells);
    seasons.forEach((own, season) => {
      own.forEach((t, at) => {
        this.values.set(values.subarray(t * cells, (t + 1) * cells), at * step);
        this.flags.set(flags.subarray(t * cells, (t + 1) * cells), at * step);
      });
      kernel.addSeason(season, own.length, step);
    });
    kernel.poolSeasons();
  }

  /** Go on with `cube`, in which `cells` are observed too. They support the gaps, but do not change the spread. */
  reveal(cube: Cube, cells: readonly number[]): void {
    this.cube = cube;
    if (this.settled) return;
    for (const cell of cells) {
      const season = seasonOf(cube.days[Math.floor(cell / this.cells)]);
      this.kernel.addObservation(season, cell % this.cells, cube.values[cell], cube.flags[cell]);
    }
  }

  /**
   * The band of composite `t` in stored units, with the spread times `factor`: 0 where observed, and NODATA where there
   * is no value. It is right from row `top` up to `bottom`, and until the next call.
   */
  of(t: number, factor: number, top = 0, bottom = this.cube.height): Int16Array {
    if (newest !== this.id) throw new Error('The uncertainty of a block was read after the next block was solved.');
    const { kernel, cells } = this;
    const { days, values, flags } = this.cube;
    const [first, last] = [furthest(days, t, -1), furthest(days, t, 1)];
    for (let other = first; other <= last; other++) kernel.setDistance(other - first, Math.abs(days[other] - days[t]));
    this.values.set(values.subarray(t * cells, (t + 1) * cells));
    this.flags.set(flags.subarray(first * cells, (last + 1) * cells));
    kernel.deviate(t - first, last + 1 - first, seasonOf(days[t]), factor, top, bottom);
    return this.result;
  }
}

/** The furthest composite within reach of `t`: before it if `step` is -1, and after it if 1. */
function furthest(days: readonly number[], t: number, step: number): number {
  let other = t;
  while (other + step >= 0 && other + step < days.length && Math.abs(days[other + step] - days[t]) < REACH_DAYS)
    other += step;
  return other;
}
