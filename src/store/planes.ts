import { copyBytes } from '../kernels/runs.js';
import type { Plane, Screened } from '../raster/cube.js';

/** A plane, with the cloud screen's verdicts on it if there are any. */
export interface StoredPlane extends Plane {
  screened?: Screened;
}

/** The planes of one state object, decoded. Each array holds all the planes, and all lie in one buffer. */
export interface PlaneSet extends Plane, Screened {
  keys: string[];
  /** How many of each plane's cells are screened. */
  screenedCounts: number[];
}

/** A block's state objects by name: as they are stored, or as an earlier update decoded them. */
export type StateObjects = Record<string, Uint8Array | PlaneSet>;

export const bytesIn = (objects: StateObjects): number =>
  Object.values(objects).reduce(
    (sum, one) => sum + (one instanceof Uint8Array ? one : one.values.buffer).byteLength,
    0,
  );

/** The objects that are still as they were stored. */
export const undecodedIn = (objects: StateObjects): Uint8Array[] =>
  Object.values(objects).filter((one) => one instanceof Uint8Array);

/**
 * A set that `isShared` lies in memory that every thread can read. Moving it to a worker and back instead would count
 * as new memory on each side, and make V8 collect garbage at every update.
 */
export function allocatePlanes(keys: string[], screenedCounts: number[], cells: number, isShared: boolean): PlaneSet {
  const [all, screened] = [keys.length * cells, screenedCounts.reduce((sum, count) => sum + count, 0)];
  const buffer = new (isShared ? SharedArrayBuffer : ArrayBuffer)(6 * screened + 3 * all);
  return {
    keys,
    screenedCounts,
    pixels: new Uint32Array(buffer, 0, screened),
    estimates: new Int16Array(buffer, 4 * screened, screened),
    values: new Int16Array(buffer, 6 * screened, all),
    flags: new Uint8Array(buffer, 6 * screened + 2 * all, all),
  };
}

/** The same bytes where every thread can read them. */
export function inSharedMemory(bytes: Uint8Array): Uint8Array {
  if (bytes.buffer instanceof SharedArrayBuffer) return bytes;
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copyBytes(bytes, copy);
  return copy;
}

/** Each plane of a set with its key, sharing the set's memory. */
export function planesIn(set: PlaneSet): [string, Required<StoredPlane>][] {
  const cells = set.flags.length / set.keys.length;
  let first = 0;
  return set.keys.map((key, at) => {
    const [start, end, from, to] = [at * cells, (at + 1) * cells, first, (first += set.screenedCounts[at])];
    const screened = { pixels: set.pixels.subarray(from, to), estimates: set.estimates.subarray(from, to) };
    return [key, { values: set.values.subarray(start, end), flags: set.flags.subarray(start, end), screened }];
  });
}

/** Copy planes of one size into a set. */
export function gatherPlanes(planes: readonly (readonly [string, StoredPlane])[], isShared = false): PlaneSet {
  const counts = planes.map(([, { screened }]) => screened?.pixels.length ?? 0);
  const set = allocatePlanes(
    planes.map(([key]) => key),
    counts,
    planes[0][1].flags.length,
    isShared,
  );
  planesIn(set).forEach(([, target], at) => {
    const { values, flags, screened } = planes[at][1];
    copyBytes(values, target.values);
    copyBytes(flags, target.flags);
    target.screened.pixels.set(screened?.pixels ?? []);
    target.screened.estimates.set(screened?.estimates ?? []);
  });
  return set;
}

/** Copy each plane of a set into the place that `target` gives for its key, if it gives one. */
export function scatterPlanes(set: PlaneSet, target: (key: string) => StoredPlane | undefined): void {
  for (const [key, { values, flags, screened }] of planesIn(set)) {
    const plane = target(key);
    if (!plane) continue;
    copyBytes(values, plane.values);
    copyBytes(flags, plane.flags);
    plane.screened = screened.pixels.length > 0 ? screened : undefined;
  }
}
