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
  cells: number[];
  /** For each of `cells`, the estimate minus the observation, in index units. */
  errors: number[];
}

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
  if (only.length === 0) return { flags: cube.flags, cells: [], errors: [] };

  const start = task.from * cube.width * cube.height;
  const [saved, flags] = [recycledCopy(cube.values.subarray(start)), recycledCopy(cube.flags)];
  for (const cloud of clouds) {
    for (const cell of cellsUnder(cube, cloud)) {
      if (!isObserved(flags[cell])) continue;
      cube.values[cell] = NODATA;
      flags[cell] = Flag.cloud;
    }
  }
  method.complete({ ...cube, flags }, { ...task, only }, options);
  const cells = hidden.filter((cell) => cube.values[cell] !== NODATA);
  const errors = cells.map((cell) => (cube.values[cell] - saved[cell - start]) / SCALE);
  cube.values.set(saved, start);
  return { flags, cells, errors };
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

/** The patches to solve, the clouds to lay over them, and the good cells of those patches that the clouds hide. */
function sample(cube: Cube, first: number, seed: number): { only: Region[]; clouds: Cloud[]; hidden: number[] } {
  const newest = cube.days.length - 1;
  const draw = (...parts: number[]): number => hashToUnit(seed, cube.days[newest], ...parts);
  const patches = blocksOf(cube, PATCH);
  const whole = { x: 0, y: 0, width: cube.width, height: cube.height };
  const wanted = Math.max(MIN_PATCHES, Math.ceil(patches.length / PATCHES_PER_SAMPLE));
  const [only, clouds, hidden]: [Region[], Cloud[], number[]] = [[], [], []];
  const lots = patches.map((_, index) => draw(index));
  for (const index of [...patches.keys()].sort((a, b) => lots[a] - lots[b])) {
    const [patch, before] = [patches[index], hidden.length];
    for (let t = first; t <= newest; t++) {
      if (t < newest && draw(index, t) >= WITHHELD_SHARE) continue;
      // Clouds hide half a patch, a whole one, or its surroundings too.
      const size = Math.floor(3 * draw(index, t, 1));
      const part = { ...patch, height: size === 0 ? Math.ceil(patch.height / 2) : patch.height, t };
      const good = cellsUnder(cube, part).filter((cell) => cube.flags[cell] === Flag.good);
      if (good.length > 0) clouds.push(size === 2 ? { ...intersect(part, whole, PATCH.width), t } : part);
      hidden.push(...good);
    }
    if (hidden.length > before && only.push(patch) === wanted) break;
  }
  return { only, clouds, hidden };
}

function cellsUnder(cube: Cube, { t, x, y, width, height }: Cloud): number[] {
  const cells: number[] = [];
  for (let row = y; row < y + height; row++) {
    const start = (t * cube.height + row) * cube.width + x;
    for (let cell = start; cell < start + width; cell++) cells.push(cell);
  }
  return cells;
}
