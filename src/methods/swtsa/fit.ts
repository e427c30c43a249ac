import type { SolveReport } from '../method.js';
import type { Ranks, SwtsaKernel } from './kernel.js';
import type { SwtsaOptions } from './options.js';
import { FIRST_RIDGE, ridgeByBic } from './ridge.js';

/** Neighbours' errors are alike, so about this many cells carry the evidence of one independent observation. */
const CELLS_PER_OBSERVATION = 24;
/** The variance of rounding a value to four decimals. */
const MIN_VARIANCE = 1e-8 / 12;

/** The state that passes from one window's fit to the next, besides the factors and core in the kernel. */
export interface FitState {
  ranks: Ranks;
  /** The mean squared error on the observed cells. */
  variance: number;
}

export type Fit = FitState & Required<Omit<SolveReport, 'weights'>>;

/**
 * Fit the kernel's window by alternating least squares, from the previous model if there is one. Whenever the fit
 * settles above the threshold, the ranks grow, up to `caps`. The window holds at least one observation.
 */
export function fitWindow(
  kernel: SwtsaKernel,
  previous: FitState | undefined,
  caps: Ranks,
  options: SwtsaOptions,
): Fit {
  const count = kernel.observedWeight.value;
  const norm = Math.max(kernel.observedNorm.value, count * MIN_VARIANCE);
  const refit = (variance: number, stale: boolean): number => {
    kernel.expandCore();
    return kernel.updateTimeFactor(CELLS_PER_OBSERVATION * Math.max(variance, MIN_VARIANCE), stale);
  };
  let squaredError = previous ? refit(previous.variance, true) : kernel.fitSeasons();
  let ranks: Ranks = previous?.ranks ?? [1, 1, 1];

  for (let iterations = 1, atTheseRanks = 1; ; iterations++, atTheseRanks++) {
    const isFirst = !previous && iterations === 1;
    kernel.setRanks(...ranks);
    const coreNorm = kernel.updateFactors();
    const coreSize = ranks[0] * ranks[1] * ranks[2];
    kernel.shrinkCore(isFirst ? FIRST_RIDGE : ridgeByBic({ count, squaredError, coreSize, coreNorm }));
    const before = squaredError;
    squaredError = refit(before / count, isFirst);

    const change = Math.abs(before - squaredError) / Math.max(before, squaredError, count * MIN_VARIANCE);
    const relativeError = squaredError / norm;
    const ended = (stop: string, converged: boolean): Fit => ({
      ...{ ranks, variance: squaredError / count },
      ...{ iterations, change, converged, relativeError, stop },
    });
    if (relativeError <= options.threshold) return ended('threshold', true);
    const settled = change <= options.tolerance;
    if (!settled && atTheseRanks < options.iterations) continue;
    if (ranks.every((rank, mode) => rank === caps[mode])) return ended(settled ? 'rank cap' : 'iteration cap', settled);
    ranks = [Math.min(caps[0], ranks[0] + 1), Math.min(caps[1], 2 * ranks[1]), Math.min(caps[2], 2 * ranks[2])];
    atTheseRanks = 0;
  }
}
