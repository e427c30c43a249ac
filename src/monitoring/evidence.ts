import { lazyKernel } from '../kernels/load.js';
import { Flag, NODATA, planeOf, SCALE, type Cube } from '../raster/cube.js';
import type { AlertOptions } from './options.js';
import { PERIODS_A_YEAR, type Periods } from './periods.js';
import { CHANGES, PROVISIONAL, type PixelStates } from './pixel-states.js';

const kernel = lazyKernel<{
  reset(years: number, minYears: number, minChange: number, sensitivity: number, gains: boolean): void;
  allocate(bytes: number): number;
  mergeScene(keys: number, values: number, flags: number, pixels: number): void;
  setSample(index: number, plane: number, day: number): void;
  judgePeriod(observed: number, before: number, work: number, stride: number, width: number, pixels: number): number;
}>('detect-change');

/** The periods of an earlier year that give samples, counted from the same one. The kernel expects this order. */
const SAMPLE_STEPS = [-1, 0, 1, -2, 2];
/** The kernel's work planes, then a plane with no observations and one for the period in hand. The ring follows. */
const PLANE = {
  since: 0,
  onset: 1,
  cloud: 2,
  level: 3,
  ratios: 4,
  alert: 8,
  list: 9,
  hasLeft: 10,
  blank: 22,
  now: 23,
  ring: 24,
};
const CACHE_LINE = 64;

// A key packs a cell's value and flag: see kernels/assembly/detect/keys.ts.
export const SNOW_KEY = NODATA + 1;
export const valueOf = (key: number): number => (key & 0x7fff) - 16384;

/** Flicker from `harmless` to `full`, in index units, raises the probability of cloud from 0 to `cloud`. */
const FLICKER = { harmless: 0.1, full: 0.15, cloud: 0.5, minPairs: 4 };
/** Flicker matters until this many observations support a loss. Under constant cloud, a real one flickers too. */
const FLICKER_OBSERVATIONS = 5;

/** One period against the earlier years, pixel by pixel. */
export interface Judgement {
  keys: Int16Array;
  /** The season's clear level. NODATA where the pixel has no observation to judge, or too little history. */
  level: Int16Array;
  /** For each of the CHANGES, the log-likelihood ratio of that change against none, in hundredths. */
  ratios: Int16Array[];
  /** The pixels that have an event, or evidence for one. `ratios` holds only for these. */
  pixels: Uint16Array;
  /** The `alert` band with no events in it: 0 where there is enough history, and NODATA elsewhere. */
  alert: Int16Array;
}

/** Weighs each period's observations as evidence of change. Instances share the thread's kernel: use only the newest. */
export class Evidence {
  private readonly pixels: number;
  private readonly stride: number;
  private readonly work: number;
  /** Which period each slot of the ring buffer of planes holds. */
  private readonly held: Int32Array;

  constructor(
    private readonly cube: Cube,
    private readonly periods: Periods,
    private readonly options: AlertOptions,
  ) {
    const { baselineYears, minHistoryYears, minChange, sensitivity, gains } = options;
    this.pixels = cube.width * cube.height;
    // An odd number of cache lines, so that the same pixel of many planes does not map to one cache set.
    this.stride = (Math.ceil((2 * this.pixels + 2) / CACHE_LINE) | 1) * CACHE_LINE;
    this.held = new Int32Array(Math.min(periods.days.length, baselineYears * PERIODS_A_YEAR + 3)).fill(-1);
    kernel().reset(baselineYears, minHistoryYears, minChange, sensitivity, gains);
    this.work = kernel().allocate((PLANE.ring + this.held.length) * this.stride);
    this.view(PLANE.blank).fill(NODATA);
    const hasLeft = this.view(PLANE.hasLeft).fill(-1);
    for (let pixel = 0; pixel < this.pixels; pixel += cube.width) hasLeft[pixel] = 0;
  }

  /** Judge a period by its composites before `end`. The next call overwrites the result. */
  judge(period: number, end: number, states: PixelStates): Judgement {
    const { periods } = this;
    let count = 0;
    for (let year = 1; year <= this.options.baselineYears; year++) {
      for (const step of SAMPLE_STEPS) {
        const sample = period - year * PERIODS_A_YEAR + step;
        kernel().setSample(count++, this.address(this.load(sample)), periods.days[sample] ?? 0);
      }
    }
    const before = this.load(period - 1);
    const isWhole = end === periods.start(period + 1);
    const now = isWhole ? this.load(period) : this.merge(PLANE.now, periods.start(period), end);
    const keys = this.view(now);
    this.suspectCloud(keys, [this.view(before), this.view(this.load(period - 2))], states);
    this.view(PLANE.since).set(new Int16Array(states.since.buffer, states.since.byteOffset, this.pixels));
    this.view(PLANE.onset).set(new Int16Array(states.onset.buffer, states.onset.byteOffset, this.pixels));
    const listed = kernel().judgePeriod(
      this.address(now),
      this.address(before),
      this.work,
      this.stride,
      this.cube.width,
      this.pixels,
    );
    return {
      keys,
      level: this.view(PLANE.level),
      ratios: Array.from({ length: CHANGES }, (_, change) => this.view(PLANE.ratios + change)),
      pixels: new Uint16Array(kernel().memory.buffer, this.address(PLANE.list), listed),
      alert: this.view(PLANE.alert),
    };
  }

  /**
   * Raise the probability of cloud where the values around a suspected loss jump from one period to the next. Changed
   * ground keeps its new value, while cloud differs every time.
   */
  private suspectCloud(keys: Int16Array, earlier: Int16Array[], states: PixelStates): void {
    const { sign, confirmed, count } = states;
    const { pixels } = this;
    const cloud = this.view(PLANE.cloud).fill(0);
    for (let pixel = 0; pixel < pixels; pixel++) {
      if (sign[pixel] <= 0 || confirmed[pixel] !== 0 || keys[pixel] <= SNOW_KEY) continue;
      if (count[pixel] >= FLICKER_OBSERVATIONS || states.evidence(pixel) < PROVISIONAL / 2) continue;
      let step = this.flicker(keys, earlier[0], pixel);
      if (step < 0) step = this.flicker(keys, earlier[1], pixel);
      const ramp = Math.min(1, Math.max(0, (step / SCALE - FLICKER.harmless) / (FLICKER.full - FLICKER.harmless)));
      cloud[pixel] = SCALE * FLICKER.cloud * ramp * ramp;
    }
  }

  /** The mean absolute difference of two planes over the 5 x 5 pixels around one. -1 if too few are observed in both. */
  private flicker(keys: Int16Array, earlier: Int16Array, pixel: number): number {
    const { width, height } = this.cube;
    const y = Math.floor(pixel / width);
    const x = pixel - y * width;
    const left = Math.max(x - 2, 0);
    const right = Math.min(x + 2, width - 1);
    const bottom = Math.min(y + 2, height - 1);
    let sum = 0;
    let pairs = 0;
    for (let row = Math.max(y - 2, 0); row <= bottom; row++) {
      for (let at = row * width + left; at <= row * width + right; at++) {
        if (keys[at] <= SNOW_KEY || earlier[at] <= SNOW_KEY) continue;
        sum += Math.abs(valueOf(keys[at]) - valueOf(earlier[at]));
        pairs++;
      }
    }
    return pairs < FLICKER.minPairs ? -1 : sum / pairs;
  }

  private address(plane: number): number {
    return this.work + plane * this.stride;
  }

  private view(plane: number): Int16Array {
    return new Int16Array(kernel().memory.buffer, this.address(plane), this.pixels);
  }

  /** The plane with a whole period's keys. Only those asked for are made, so a live update reads part of the window. */
  private load(period: number): number {
    if (period < 0) return PLANE.blank;
    const slot = period % this.held.length;
    if (this.held[slot] === period) return PLANE.ring + slot;
    this.held[slot] = period;
    return this.merge(PLANE.ring + slot, this.periods.start(period), this.periods.start(period + 1));
  }

  private merge(plane: number, start: number, end: number): number {
    const { buffer } = kernel().memory;
    // The plane's padding must hold no observations either.
    new Int16Array(buffer, this.address(plane), this.stride / 2).fill(NODATA);
    const borrowed = new Uint8Array(buffer, this.address(PLANE.list), this.stride / 2);
    borrowed.fill(Flag.missing, this.pixels);
    for (let t = start; t < end; t++) {
      // The scene borrows two work planes, which `judgePeriod` fills afterwards.
      const { values, flags } = planeOf(this.cube, t);
      this.view(PLANE.level).set(values);
      borrowed.set(flags);
      kernel().mergeScene(this.address(plane), this.address(PLANE.level), this.address(PLANE.list), this.pixels);
    }
    return plane;
  }
}
