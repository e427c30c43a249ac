import type { OptionsOf } from '../../util/option-specs.js';
import { ROUNDING } from '../rounding.js';

export const SWTSA_OPTIONS = {
  window: { default: 24, min: 1, max: 96, integer: true, help: 'composites in the sliding window' },
  timeRank: { default: 3, min: 1, max: 12, integer: true, help: 'largest rank of the time mode' },
  rowRank: { default: 10, min: 1, max: 128, integer: true, help: 'largest rank of the row mode' },
  columnRank: { default: 10, min: 1, max: 128, integer: true, help: 'largest rank of the column mode' },
  threshold: { default: 1e-5, min: 0, max: 1, help: 'relative squared error at which the ranks stop growing' },
  patch: { default: 128, min: 4, max: 128, integer: true, help: 'largest side of a patch, in pixels' },
  tolerance: { default: 0.02, min: 0, max: 1, help: 'relative change of the error at which a fit has settled' },
  iterations: { default: 20, min: 1, max: 1000, integer: true, help: 'most iterations at one set of ranks' },
  lookAhead: { default: true, help: 'fill the middle third of each window, not only its newest composite' },
  seasonal: { default: true, help: 'model departures from the seasonal mean, not raw values' },
  residuals: { default: true, help: 'add what the model leaves at nearby dates and pixels' },
  rounding: ROUNDING,
} as const;

export type SwtsaOptions = OptionsOf<typeof SWTSA_OPTIONS>;
