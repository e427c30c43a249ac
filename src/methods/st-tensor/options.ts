import type { OptionsOf } from '../../util/option-specs.js';
import { ROUNDING } from '../rounding.js';

export const OPTIONS = {
  patch: { default: 8, min: 4, max: 16, integer: true, help: 'side of a patch in pixels' },
  folded: { default: true, help: 'fold time into seasons x years; if false a patch is a pixels x composites matrix' },
  weights: { default: 'adaptive', choices: ['adaptive', 'equal'], help: 'weights of the pixel, season and year modes' },
  rankShare: { default: 0.85, min: 0.5, max: 0.99, help: "share of the singular values' sum that sets a mode's rank" },
  start: { default: 'departures', choices: ['departures', 'climatology', 'mean'], help: 'first estimate of the gaps' },
  seasonDays: { default: 20, min: 4, max: 120, help: 'days apart at which a season counts half in the climatology' },
  marginalTrust: { default: 0.2, min: 0.01, max: 1, help: 'weight of a marginal observation in the first estimate' },
  beta: { default: 0.8, min: 0.001, max: 100, help: 'first ADMM penalty; smaller removes more at first' },
  growth: { default: 1.3, min: 1, max: 4, help: 'factor by which the penalty grows each iteration' },
  epsilon: { default: 0.01, min: 1e-6, max: 10, help: 'offset of the singular values in the log-det' },
  refresh: { default: 8, min: 1, max: 1000, integer: true, help: 'iterations that share one set of singular vectors' },
  tolerance: { default: 2e-3, min: 1e-6, max: 0.1, help: 'relative change of the gaps at which a solve has converged' },
  maxIterations: { default: 50, min: 1, max: 1000, integer: true, help: 'iterations after which a solve gives up' },
  rounding: ROUNDING,
} as const;

export type Options = OptionsOf<typeof OPTIONS>;
