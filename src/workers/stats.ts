import type { WithheldError } from '../methods/holdout.js';
import { countGaps } from '../methods/plane-scans.js';
import type { ScreenCounts } from '../methods/screen/screening.js';
import { addFields, addSummaries, NO_SOLVES, type SolverSummary } from '../methods/summary.js';
import { isObserved, NODATA, planeOf, type Cube } from '../raster/cube.js';
import type { AnomalyCounts } from '../window/manifest.js';
import type { StandingWater } from '../window/water.js';

/** What a solve measured. Workers cannot reach the metrics registry, so these statistics travel with their results. */
export interface UpdateStats {
  solver: SolverSummary;
  withheld: WithheldError;
  /** Over the composites that are new or changed: cells observed, filled, and left with no value. */
  cells: { observed: number; filled: number; empty: number };
  /** What the cloud screen did. The cells that it took for cloud count as `observed` above. */
  screen: ScreenCounts;
  condition: AnomalyCounts;
  /** Seconds spent in each stage. For the stages that run block by block, summed over the workers. */
  seconds: Record<string, number>;
}

export const EMPTY_STATS: UpdateStats = {
  solver: NO_SOLVES,
  withheld: { count: 0, sum: 0, absoluteSum: 0, squareSum: 0 },
  cells: { observed: 0, filled: 0, empty: 0 },
  screen: { screened: 0, restored: 0 },
  condition: { judged: 0, low: 0, unjudged: 0 },
  seconds: {},
};

export function addStats(a: UpdateStats, b: UpdateStats): UpdateStats {
  return {
    solver: addSummaries(a.solver, b.solver),
    withheld: addFields(a.withheld, b.withheld),
    cells: addFields(a.cells, b.cells),
    screen: addFields(a.screen, b.screen),
    condition: addFields(a.condition, b.condition),
    seconds: addFields(a.seconds, b.seconds),
  };
}

/** Count the cells of composite `from` and later ones. Standing water is empty, whatever the cube holds there. */
export function countCells(cube: Cube, from: number, water: StandingWater): UpdateStats['cells'] {
  const { gaps, empty } = countGaps(cube, from);
  const counts = { observed: (cube.days.length - from) * cube.width * cube.height - gaps, filled: gaps - empty, empty };
  for (let t = from; t < cube.days.length; t++) {
    const plane = planeOf(cube, t);
    for (const pixel of water.at(t)) {
      if (plane.values[pixel] === NODATA) continue;
      counts[isObserved(plane.flags[pixel]) ? 'observed' : 'filled']--;
      counts.empty++;
    }
  }
  return counts;
}

/** Times stages that follow one another. */
export class Stopwatch {
  readonly seconds: Record<string, number> = {};
  private last = performance.now();

  /** Charge the time since the last lap to `stage`. */
  lap(stage: string): void {
    const now = performance.now();
    this.seconds[stage] = (this.seconds[stage] ?? 0) + (now - this.last) / 1000;
    this.last = now;
  }
}
