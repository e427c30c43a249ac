// A cube's observations in the kernel's memory, as planes of keys: see kernels/assembly/detect/keys.ts.
import { planeOf, type Cube } from '../raster/cube.js';
import { reachOf } from './baseline.js';
import { kernel, viewOf } from './kernel.js';
import { YEAR_DAYS, type AlertOptions } from './options.js';
import { firstAfter, PERIODS_A_YEAR, type Periods } from './periods.js';

const CACHE_LINE = 64;

/** The address of a plane, by its index. A negative index gives a plane with no observations. */
export type KeyPlanes = (index: number) => number;

export interface BlockKeys {
  byComposite: KeyPlanes;
  byPeriod: KeyPlanes;
  /** The composites from `start` until `end`, merged into a plane that lasts until the next call. */
  merged(start: number, end: number): number;
}

/**
 * Put a block in the kernel, in place of the last one. Planes are made when they are first asked for, so a live update
 * reads a fraction of the window. Each lasts until one over `baselineYears` later is asked for.
 */
export function beginBlock(cube: Cube, periods: Periods, options: AlertOptions): BlockKeys {
  const { width, height, days } = cube;
  const { baselineYears, minHistoryYears, minChange, sensitivity, gains, newNormalYears } = options;
  const newNormalDays = Math.ceil(newNormalYears * YEAR_DAYS);
  kernel().configure(baselineYears, minHistoryYears, minChange, sensitivity, gains, newNormalDays);
  // An odd number of cache lines, so that the same pixel of many planes does not map to one cache set.
  const stride = ((kernel().reset(width, height) / CACHE_LINE) | 1) * CACHE_LINE;

  const span = baselineYears * YEAR_DAYS + reachOf(cube);
  const periodSlots = Math.min(periods.days.length, baselineYears * PERIODS_A_YEAR + 3);
  const compositeSlots = days.reduce(
    (most, day, t) => Math.max(most, t + 1 - firstAfter(days, day - span)),
    periodSlots,
  );
  const areAlike = periods.days === days;
  const blank = kernel().reserveKeys((2 + compositeSlots + (areAlike ? 0 : periodSlots)) * stride);
  kernel().clearKeys(blank);
  const [values, flags] = [viewOf(Int16Array, 'VALUES', width * height), viewOf(Uint8Array, 'FLAGS', width * height)];

  function merge(keys: number, start: number, end: number): number {
    if (start === end) kernel().clearKeys(keys);
    for (let t = start; t < end; t++) {
      const plane = planeOf(cube, t);
      values.set(plane.values);
      flags.set(plane.flags);
      kernel().mergeScene(keys, t === start);
    }
    return keys;
  }

  /** A ring buffer of planes, from plane `first` of the memory on. `startOf` gives each one's first composite. */
  function ring(first: number, slots: number, startOf: (index: number) => number): KeyPlanes {
    const held = new Int32Array(slots).fill(-1);
    return (index) => {
      if (index < 0) return blank;
      const slot = index % slots;
      const keys = blank + (first + slot) * stride;
      if (held[slot] !== index) merge(keys, startOf(index), startOf(index + 1));
      held[slot] = index;
      return keys;
    };
  }

  const byComposite = ring(2, compositeSlots, (t) => t);
  return {
    byComposite,
    byPeriod: areAlike ? byComposite : ring(2 + compositeSlots, periodSlots, (period) => periods.start(period)),
    merged: (start, end) => merge(blank + stride, start, end),
  };
}
