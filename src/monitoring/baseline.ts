import { lazyKernel } from '../kernels/load.js';
import { planeOf, type Cube } from '../raster/cube.js';
import { YEAR_DAYS, type AlertOptions } from './options.js';
import { firstAfter } from './periods.js';

const kernel = lazyKernel<{
  reset(): void;
  allocate(bytes: number): number;
  keepObserved(values: number, flags: number, pixels: number): void;
  setSample(index: number, plane: number, day: number, endsYear: number): void;
  scoreComposite(observed: number, count: number, minYears: number, work: number, stride: number, pixels: number): void;
}>('detect');

/** How far from the same day of an earlier year a sample may lie. Irregular scenes are sparser. */
const REACH_DAYS = { regular: 22, irregular: 45 };
const MAX_SAMPLES_A_YEAR = 5;
const WORK_PLANES = 4;
const CACHE_LINE = 64;

/**
 * Each pixel's observations in the same season of earlier years. Baselines share the thread's kernel: use only the
 * newest.
 */
export class Baseline {
  private readonly pixels: number;
  private readonly stride: number;
  private readonly reach: number;
  private readonly work: number;
  /** Which composite each slot of the ring buffer of planes holds. In memory, the ring follows the work planes. */
  private readonly held: Int32Array;

  constructor(
    private readonly cube: Cube,
    private readonly options: AlertOptions,
  ) {
    const { days } = cube;
    this.pixels = cube.width * cube.height;
    // An odd number of cache lines, so that the same pixel of many planes does not map to one cache set.
    this.stride = (Math.ceil((2 * this.pixels) / CACHE_LINE) | 1) * CACHE_LINE;
    this.reach = cube.perYear > 0 ? REACH_DAYS.regular : REACH_DAYS.irregular;
    const span = options.baselineYears * YEAR_DAYS + this.reach;
    const slots = days.reduce((most, day, t) => Math.max(most, t + 1 - firstAfter(days, day - span)), 1);
    this.held = new Int32Array(slots).fill(-1);
    kernel().reset();
    this.work = kernel().allocate((WORK_PLANES + slots) * this.stride);
  }

  /**
   * Score composite `t` against each pixel's observations from day `since` until before day `onset` (0 for no limit).
   * The result is the standard score times 100, or NODATA with no observation or too little history. The next call
   * overwrites it.
   */
  score(t: number, since: Uint16Array, onset: Uint16Array): Int16Array {
    const { days } = this.cube;
    let count = 0;
    for (let year = 1; year <= this.options.baselineYears; year++) {
      const day = days[t] - year * YEAR_DAYS;
      let [first, last] = [firstAfter(days, day - this.reach), firstAfter(days, day + this.reach) - 1];
      while (last - first >= MAX_SAMPLES_A_YEAR) {
        if (day - days[first] > days[last] - day) first++;
        else last--;
      }
      for (let at = first; at <= last; at++) kernel().setSample(count++, this.load(at), days[at], +(at === last));
    }
    const observed = this.load(t);
    this.view(0).set(new Int16Array(since.buffer, since.byteOffset, since.length));
    this.view(1).set(new Int16Array(onset.buffer, onset.byteOffset, onset.length));
    kernel().scoreComposite(observed, count, this.options.minHistoryYears, this.work, this.stride, this.pixels);
    return this.view(2);
  }

  private view(plane: number): Int16Array {
    return new Int16Array(kernel().memory.buffer, this.work + plane * this.stride, this.pixels);
  }

  /** The address of composite `t`. Only those asked for are copied, so a live update reads a fraction of the window. */
  private load(t: number): number {
    const slot = t % this.held.length;
    const address = this.work + (WORK_PLANES + slot) * this.stride;
    if (this.held[slot] === t) return address;
    const { values, flags } = planeOf(this.cube, t);
    this.view(WORK_PLANES + slot).set(values);
    // The flags borrow the first work plane, which `scoreComposite` fills afterwards.
    new Uint8Array(kernel().memory.buffer, this.work).set(flags);
    kernel().keepObserved(address, this.work, this.pixels);
    this.held[slot] = t;
    return address;
  }
}
