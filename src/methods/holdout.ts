import { blocksOf, intersect } from '../raster/blocks.js';
import { Flag, isObserved, NODATA, SCALE, type Cube, type Region } from '../raster/cube.js';
import type { OptionValues } from '../util/option-specs.js';
import { hashToUnit } from '../util/random.js';
import { recycledCopy } from '../util/recycled.js';
import type { Method, Task } from './method.js';

const PATCH = { width: 8, height: 8 };
/** One patch in this many is solved a second time. */
const PATCHES_PER_SAMPLE = 48;
const MIN_PATCHES = 4;
/** The share of an archive's composites that is withheld in a sampled patch. */
const WITHHELD_SHARE = 0.125;

/** Good observations that were withheld from a second solve, and that solve's errors on them. */
export interface Holdout {
  /** The cube's flags as that solve saw them. */
  flags: Uint8Array;
  /** Every observation that it did not see. */
  covered: number[];
  /** Those that are scored. */
  cells: number[];
  /** For each of `cells`, the estimate minus the observation, in index units. */
  errors: number[];
  /** For each patch and date, its place, and its part of `cells`. */
  samples: (Cloud & { first: number; end: number })[];
}

export const noHoldout = ({ flags }: Cube): Holdout => ({ flags, covered: [], cells: [], errors: [], samples: [] });

/** Sums of a holdout's errors. They add up across blocks. */
export interface WithheldError {
  count: number;
  sum: number;
  absoluteSum: number;
  squareSum: number;
}

/**
 * Measure the error of a method: solve a few patches again with some of their new good observations hidden. The cube is
 * restored afterwards, so the published values are unaffected. `seed` varies the sample from block to block.
 */
export function runHoldout(cube: Cube, task: Task, method: Method, options: OptionValues, seed: number): Holdout {
  const { only, clouds, hidden } = sample(cube, task.warm?.changedFrom ?? task.from, seed);
  if (only.length === 0) return noHoldout(cube);

  const start = task.from * cube.width * cube.height;
  const [saved, flags] = [recycledCopy(cube.values.subarray(start)), recycledCopy(cube.flags)];
  const holdout = { ...noHoldout(cube), flags };
  for (const cloud of clouds) {
    for (const cell of cellsUnder(cube, cloud)) {
      if (!isObserved(flags[cell])) continue;
      cube.values[cell] = NODATA;
      flags[cell] = Flag.cloud;
      holdout.covered.push(cell);
    }
  }
  method.complete({ ...cube, flags }, { ...task, only }, options);
  const { cells, errors, samples } = holdout;
  for (const part of hidden) {
    const first = cells.length;
    for (const cell of goodUnder(cube, part)) {
      if (cube.values[cell] === NODATA) continue;
      cells.push(cell);
      errors.push((cube.values[cell] - saved[cell - start]) / SCALE);
    }
    samples.push({ ...part, first, end: cells.length });
  }
  cube.values.set(saved, start);
  return holdout;
}

export function errorOf({ errors }: Holdout): WithheldError {
  const total = (term: (error: number) => number): number => errors.reduce((sum, error) => sum + term(error), 0);
  return {
    count: errors.length,
    sum: total((error) => error),
    absoluteSum: total(Math.abs),
    squareSum: total((error) => error * error),
  };
}

interface Cloud extends Region {
  t: number;
}

/** The patches to solve, the clouds to lay over them, and the parts of those patches that are scored. */
function sample(cube: Cube, first: number, seed: number): { only: Region[]; clouds: Cloud[]; hidden: Cloud[] } {
  const newest = cube.days.length - 1;
  const draw = (...parts: number[]): number => hashToUnit(seed, cube.days[newest], ...parts);
  const patches = blocksOf(cube, PATCH);
  const whole = { x: 0, y: 0, width: cube.width, height: cube.height };
  const wanted = Math.max(MIN_PATCHES, Math.ceil(patches.length / PATCHES_PER_SAMPLE));
  const [only, clouds, hidden]: [Region[], Cloud[], Cloud[]] = [[], [], []];
  const lots = patches.map((_, index) => draw(index));
  for (const index of [...patches.keys()].sort((a, b) => lots[a] - lots[b])) {
    const [patch, before] = [patches[index], hidden.length];
    for (let t = first; t <= newest; t++) {
      if (t < newest && draw(index, t) >= WITHHELD_SHARE) continue;
      // Clouds hide half a patch, a whole one, or its surroundings too.
      const size = Math.floor(3 * draw(index, t, 1));
      const part = { ...patch, height: size === 0 ? Math.ceil(patch.height / 2) : patch.height, t };
      if (goodUnder(cube, part).length === 0) continue;
      clouds.push(size === 2 ? { ...intersect(part, whole, PATCH.width), t } : part);
      hidden.push(part);
    }
    if (hidden.length > before && only.push(patch) === wanted) break;
  }
  return { only, clouds, hidden };
}

const goodUnder = (cube: Cube, cloud: Cloud): number[] =>
  cellsUnder(cube, cloud).filter((cell) => cube.flags[cell] === Flag.good);

function cellsUnder(cube: Cube, { t, x, y, width, height }: Cloud): number[] {
  const cells: number[] = [];
  for (let row = y; row < y + height; row++) {
    const start = (t * cube.height + row) * cube.width + x;
    for (let cell = start; cell < start + width; cell++) cells.push(cell);
  }
  return cells;
}
