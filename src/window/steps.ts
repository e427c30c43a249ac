import type { Cube } from '../raster/cube.js';
import type { Settings } from '../settings.js';
import type { CompositeRecord } from './manifest.js';
import { windowStart } from './timeline.js';

/** One solve of a block, as one update made it. The numbers are indices of composites. */
export interface Step {
  /** The first and the last composite of its window. */
  start: number;
  end: number;
  /** The first composite to fill, and the first that is new. */
  from: number;
  changedFrom: number;
}

/** The solves that a tile goes through when each of `ends` in turn is its newest composite. */
export function stepsEndingAt(
  ends: readonly number[],
  timeline: Pick<Cube, 'days' | 'perYear'>,
  { revise, windowYears }: Settings,
): Step[] {
  return ends.map((end, at) => {
    const changedFrom = at > 0 ? ends[at - 1] + 1 : 0;
    const from = Math.max(0, changedFrom - revise);
    return { start: Math.min(from, windowStart(timeline, end, windowYears)), end, from, changedFrom };
  });
}

/** The composites that were once the newest: those that came before all later ones did. */
export function onceNewest(composites: readonly CompositeRecord[]): number[] {
  const ends: number[] = [];
  let earliestLater = Infinity;
  for (let t = composites.length - 1; t >= 0; t--) {
    const { arrival = Infinity } = composites[t];
    if (arrival < earliestLater) ends.unshift(t);
    earliestLater = Math.min(earliestLater, arrival);
  }
  return ends;
}
