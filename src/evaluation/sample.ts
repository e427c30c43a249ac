import { seededRandom } from '../util/random.js';

/** Pixels times dates in the default sample, over all tiles. It bounds the time, whatever their size. */
const CELL_BUDGET = 6_000_000;
/** Each window costs a read of every file, and one window alone says nothing of how the methods' order varies. */
const [MIN_WINDOWS, MAX_WINDOWS] = [2, 64];
/** A window with less land than this, beside the one with most, would take a place in the sample and add little. */
const MIN_LAND = 0.25;

/** How many windows of one of `tiles` tiles are evaluated by default. */
export function defaultAreaCount(windowSize: number, dates: number, tiles: number): number {
  const affordable = Math.round(CELL_BUDGET / (windowSize ** 2 * dates * tiles));
  return Math.min(MAX_WINDOWS, Math.max(MIN_WINDOWS, affordable));
}

/**
 * The indices of up to `wanted` windows, given each window's pixels of land, row by row.
 * One is drawn from each of `wanted` equal runs, so that the sample reaches across the tile.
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
