import type { Cube } from '../raster/cube.js';
import { kernel, viewOf } from './kernel.js';
import { YEAR_DAYS, type AlertOptions } from './options.js';
import { firstAfter } from './periods.js';

const MAX_SAMPLES_A_YEAR = 5;

/** How many days from the same day of an earlier year a sample may lie. Irregular scenes are sparser. */
export const reachOf = ({ perYear }: Cube): number => (perYear > 0 ? 22 : 45);

/** Scores the block in the kernel against each pixel's observations in the same season of earlier years. */
export class Baseline {
  /** `keysOf` gives the address of a composite's keys. */
  constructor(
    private readonly cube: Cube,
    private readonly keysOf: (t: number) => number,
    private readonly options: AlertOptions,
  ) {}

  /**
   * The standard scores of composite `t` times 100, or NODATA with no observation or too little history. A pixel's
   * history is limited by its present state. The next call overwrites the result.
   */
  score(t: number): Int16Array {
    const { days, width, height } = this.cube;
    const reach = reachOf(this.cube);
    let count = 0;
    for (let year = 1; year <= this.options.baselineYears; year++) {
      const day = days[t] - year * YEAR_DAYS;
      let first = firstAfter(days, day - reach);
      let last = firstAfter(days, day + reach) - 1;
      while (last - first >= MAX_SAMPLES_A_YEAR) {
        if (day - days[first] > days[last] - day) first++;
        else last--;
      }
      for (let at = first; at <= last; at++) kernel().setSample(count++, this.keysOf(at), days[at], at === last);
    }
    // The kernel sorts samples in threes, and needs two of those.
    while (count < 6 || count % 3 > 0) kernel().setSample(count++, this.keysOf(-1), 0, false);
    kernel().scoreComposite(this.keysOf(t), count);
    return viewOf(Int16Array, 'ANOMALY', width * height);
  }

  /** Count the observations of composite `t`, which was scored last: scored, anomalously low, and not scored. */
  count(t: number): { judged: number; low: number; unjudged: number } {
    kernel().countAnomalies(this.keysOf(t));
    const [judged, low, unjudged] = viewOf(Int32Array, 'SCRATCH', 3);
    return { judged, low, unjudged };
  }
}
