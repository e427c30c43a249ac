import type { Plane, Screened } from '../raster/cube.js';

/** A plane, with the cloud screen's verdicts on it if there are any. */
export interface StoredPlane extends Plane {
  screened?: Screened;
}

/** The planes of one state object, decoded. Each array holds all the planes, so that it moves between threads at once. */
export interface PlaneSet extends Plane, Screened {
  keys: string[];
  /** How many of each plane's cells are screened. */
  screenedCounts: number[];
}

/** A block's state objects by name: as they are stored, or as an earlier update decoded them. */
export type StateObjects = Record<string, Uint8Array | PlaneSet>;

export const arraysIn = (objects: StateObjects): ArrayBufferView[] =>
  Object.values(objects).flatMap((one): ArrayBufferView[] =>
    one instanceof Uint8Array ? [one] : [one.values, one.flags, one.pixels, one.estimates],
  );

export function allocatePlanes(keys: string[], screenedCounts: number[], cells: number): PlaneSet {
  const screened = screenedCounts.reduce((sum, count) => sum + count, 0);
  const [values, flags] = [new Int16Array(keys.length * cells), new Uint8Array(keys.length * cells)];
  return {
    keys,
    screenedCounts,
    values,
    flags,
    pixels: new Uint32Array(screened),
    estimates: new Int16Array(screened),
  };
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
export function gatherPlanes(planes: readonly (readonly [string, StoredPlane])[]): PlaneSet {
  const counts = planes.map(([, { screened }]) => screened?.pixels.length ?? 0);
  const set = allocatePlanes(
    planes.map(([key]) => key),
    counts,
    planes[0][1].flags.length,
  );
  planesIn(set).forEach(([, target], at) => {
    const { values, flags, screened } = planes[at][1];
    target.values.set(values);
    target.flags.set(flags);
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
    plane.values.set(values);
    plane.flags.set(flags);
    plane.screened = screened.pixels.length > 0 ? screened : undefined;
  }
}
