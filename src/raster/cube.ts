/**
 * Index values are stored as Int16: the index times `SCALE`.
 *
 * @example
 * const ndvi = cube.values[0] / SCALE; // 4000 is 0.4
 */
export const SCALE = 10000;
/**
 * The stored value of a cell that has no value.
 *
 * @example
 * const empty = cube.values.filter((value) => value === NODATA).length;
 */
export const NODATA = -32768;

/**
 * The quality of a cell. The first four are MOD13's reliability codes. Good and marginal cells are observations; snow,
 * cloud and missing cells are gaps to fill.
 *
 * @example
 * const cloudy = cube.flags.filter((flag) => flag === Flag.cloud).length;
 */
export const Flag = {
  good: 0,
  marginal: 1,
  snow: 2,
  cloud: 3,
  missing: 4,
  /** Open water or outside the coverage: never filled. */
  water: 5,
  /** Only in published tiles: the window holds no usable observation of this pixel, so it has no value. */
  neverClear: 6,
  /** An observation that the cloud screen took for cloud. It is filled like any other gap. */
  screened: 7,
} as const;

export const isObserved = (flag: number): boolean => flag <= Flag.marginal;
export const isGap = (flag: number): boolean => (flag > Flag.marginal && flag < Flag.water) || flag === Flag.screened;

/** A rectangle of pixels. */
export interface Region {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The observations of one composite that were taken for cloud. */
export interface Screened {
  /** In ascending order. */
  pixels: Uint32Array;
  /** The value that each of them was filled with. */
  estimates: Int16Array;
}

/** One image, row by row. `values` is NODATA wherever the flag is neither good nor marginal. */
export interface Plane {
  values: Int16Array;
  flags: Uint8Array;
}

/**
 * A block's composites in date order. Cell (t, y, x) is at `(t * height + y) * width + x`.
 *
 * @example
 * // One pixel and three composites, the second under cloud.
 * const cube: Cube = {
 *   width: 1,
 *   height: 1,
 *   days: [19723, 19739, 19755],
 *   perYear: 23,
 *   values: Int16Array.of(4000, NODATA, 6000),
 *   flags: Uint8Array.of(Flag.good, Flag.cloud, Flag.good),
 * };
 */
export interface Cube {
  width: number;
  height: number;
  /** Each composite's date in days since 1970, ascending. */
  days: readonly number[];
  /** Composites a year (23 or 46) when no calendar date is skipped; 0 for irregular acquisitions. */
  perYear: number;
  /** Observations where the flag is good or marginal. Elsewhere an estimate, or NODATA when there is none yet. */
  values: Int16Array;
  flags: Uint8Array;
  /**
   * The cloud screen's verdicts by composite, kept from one update to the next. Those cells keep their own values and
   * flags above. Methods do not read this.
   */
  screened?: (Screened | undefined)[];
}

/** Composite `t` of a cube, sharing its memory. */
export function planeOf({ width, height, values, flags }: Cube, t: number): Plane {
  const [start, end] = [t * width * height, (t + 1) * width * height];
  return { values: values.subarray(start, end), flags: flags.subarray(start, end) };
}

/** Composites `start` up to `end` of a cube, sharing its memory. */
export function sliceOf(cube: Cube, start: number, end = cube.days.length): Cube {
  const { width, height, perYear } = cube;
  const [first, last] = [start * width * height, end * width * height];
  const [values, flags] = [cube.values.subarray(first, last), cube.flags.subarray(first, last)];
  const screened = cube.screened?.slice(start, end);
  return { width, height, perYear, days: cube.days.slice(start, end), values, flags, screened };
}
