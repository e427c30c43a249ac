import { Flag, isObserved, NODATA, type Plane } from '../raster/cube.js';

/** The rank of each flag code; lower is better. Water outranks missing, which may only mean that a scene does not reach the pixel. */
const RANK = [0, 1, 2, 3, 5, 4];

export function emptyPlane(cells: number): Plane {
  return { values: new Int16Array(cells).fill(NODATA), flags: new Uint8Array(cells).fill(Flag.missing) };
}

/** A copy of a plane of the window without its estimates. */
export function observationsIn({ values, flags }: Plane): Plane {
  return { values: values.map((value, cell) => (isObserved(flags[cell]) ? value : NODATA)), flags: flags.slice() };
}

/** Composite `scenes` into `target`: for each pixel the best flag, and of equal flags the highest value. */
export function mergeScenes([first, ...others]: readonly Plane[], target: Plane): void {
  target.values.set(first.values);
  target.flags.set(first.flags);
  for (const { values, flags } of others) {
    for (let cell = 0; cell < flags.length; cell++) {
      const lead = RANK[target.flags[cell]] - RANK[flags[cell]];
      if (lead > 0 || (lead === 0 && values[cell] > target.values[cell])) {
        target.values[cell] = values[cell];
        target.flags[cell] = flags[cell];
      }
    }
  }
}
