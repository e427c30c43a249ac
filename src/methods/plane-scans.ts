import { lazyKernel, type Exported } from '../kernels/load.js';
import type { Cube } from '../raster/cube.js';

interface Exports {
  prepare(cells: number): void;
  countGaps(emptyOnly: boolean): number;
  countSeen(): void;
  searchBack(landSum: number, mayEnd: boolean): number;
  values: Exported;
  flags: Exported;
  seen: Exported;
  negative: Exported;
  searching: Exported;
}

const getKernel = lazyKernel<Exports>('planes');
/** When no more than this share of the pixels is left, reading them one by one is quicker than reading a composite. */
const FEW = 1 / 128;

/** The kernel, made ready for `cube`, and a function that hands it composite `t`. */
function scanning(cube: Cube) {
  const [kernel, cells] = [getKernel(), cube.width * cube.height];
  kernel.prepare(cells);
  const values = new Int16Array(kernel.memory.buffer, kernel.values.value, cells);
  const flags = new Uint8Array(kernel.memory.buffer, kernel.flags.value, cells);
  const load = (t: number): void => {
    values.set(cube.values.subarray(t * cells, (t + 1) * cells));
    flags.set(cube.flags.subarray(t * cells, (t + 1) * cells));
  };
  return { kernel, load };
}

/** From composite `from` on: the cells that are not observations, and those of them that have no value. */
export function countGaps(cube: Cube, from: number): { gaps: number; empty: number } {
  const { kernel, load } = scanning(cube);
  const counts = { gaps: 0, empty: 0 };
  for (let t = from; t < cube.days.length; t++) {
    load(t);
    counts.gaps += kernel.countGaps(false);
    counts.empty += kernel.countGaps(true);
  }
  return counts;
}

/** For each pixel, its observations that were not screened. */
export function countObservations(cube: Cube): Int16Array {
  const { kernel, load } = scanning(cube);
  for (let t = 0; t < cube.days.length; t++) {
    load(t);
    kernel.countSeen();
  }
  const counts = new Int16Array(kernel.memory.buffer, kernel.seen.value, cube.width * cube.height).slice();
  for (const { pixels } of cube.screened?.filter((verdict) => !!verdict) ?? [])
    pixels.forEach((pixel) => counts[pixel]--);
  return counts;
}

/**
 * The pixels that may be under water in composite `from` or later, in order. The others have no negative observation,
 * or none since a run of positive ones that sums to `landSum` and begins by composite `from`.
 */
export function possibleWater(cube: Cube, from: number, landSum: number): number[] {
  const cells = cube.width * cube.height;
  const { kernel, load } = scanning(cube);
  let unread = cube.days.length;
  for (let left = cells; unread > 0 && left > FEW * cells;) {
    load(--unread);
    left = kernel.searchBack(landSum, unread <= from);
  }
  const marked = ({ value }: Exported): number[] => {
    const [marks, pixels] = [new Int16Array(kernel.memory.buffer, value, cells), [] as number[]];
    for (let pixel = marks.indexOf(-1); pixel >= 0; pixel = marks.indexOf(-1, pixel + 1)) pixels.push(pixel);
    return pixels;
  };
  return marked(kernel.negative)
    .concat(unread > 0 ? marked(kernel.searching) : [])
    .sort((a, b) => a - b);
}
