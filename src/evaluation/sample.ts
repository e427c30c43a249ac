import { seededRandom } from '../util/random.js';

/** Pixels times dates in the default sample, over all tiles. It bounds the time, whatever their size. */
const CELL_BUDGET = 4_000_000;
/** Each sample area costs a read of every file. Two are needed to see whether the ranking varies across the tile. */
const [MIN_AREAS, MAX_AREAS] = [2, 64];
/** Prefer areas with more than this share of the land of the area that has most. The others add little. */
const MIN_LAND = 0.25;

/** The default number of sample areas in each tile, when `tiles` tiles are evaluated. */
export function defaultAreaCount(areaSize: number, dates: number, tiles: number): number {
  const affordable = Math.round(CELL_BUDGET / (areaSize ** 2 * dates * tiles));
  return Math.min(MAX_AREAS, Math.max(MIN_AREAS, affordable));
}

/**
 * Choose up to `wanted` sample areas, and return their indices. `land` counts each area's land pixels, row by row. The
 * areas are split into `wanted` equal runs and one is drawn from each, so that the sample spans the tile.
 */
export function chooseSampleAreas(land: readonly number[], wanted: number, seed: number): number[] {
  const above = (least: number): number[] => land.flatMap((pixels, index) => (pixels > least ? [index] : []));
  const full = above(MIN_LAND * land.reduce((most, pixels) => Math.max(most, pixels), 0));
  const eligible = full.length >= wanted ? full : above(0);
  if (eligible.length <= wanted) return eligible;
  const random = seededRandom(seed);
  const runStart = (run: number): number => Math.floor((run * eligible.length) / wanted);
  return Array.from(
    { length: wanted },
    (_, run) => eligible[runStart(run) + random.below(runStart(run + 1) - runStart(run))],
  );
}
