import { VerdureError } from '../errors.js';
import { resolveOptions, type OptionsOf, type OptionValues } from '../util/option-specs.js';

export const ALERT_OPTIONS = {
  sensitivity: { default: 1, min: 0.25, max: 4, help: 'above 1 finds fainter change sooner, with more false alarms' },
  minChange: { default: 0.055, min: 0.01, max: 1, help: 'the least departure, in index units, that is evidence' },
  minHectares: { default: 1, min: 0, max: 1e6, help: 'the least area of an alert' },
  minPixels: { default: 4, min: 1, max: 1e6, integer: true, help: 'the fewest pixels in an alert' },
  baselineYears: { default: 6, min: 1, max: 20, integer: true, help: 'earlier years that make the expectation' },
  minHistoryYears: {
    default: 1,
    min: 1,
    max: 20,
    integer: true,
    help: 'earlier years in which a season must have been observed before it is scored',
  },
  newNormalYears: { default: 2, min: 0.25, max: 20, help: 'years until lasting change is the new normal' },
  growth: { default: 0.5, min: 0.01, max: 100, help: 'the share by which an alert must grow to be announced again' },
  gains: { default: true, help: 'report gains as well as losses' },
} as const;

export type AlertOptions = OptionsOf<typeof ALERT_OPTIONS>;

export const YEAR_DAYS = 365.25;

/** Check the options given and add the defaults. Throws `USAGE`. */
export function resolveAlertOptions(given?: OptionValues): AlertOptions {
  const options = resolveOptions('Detection', ALERT_OPTIONS, given);
  if (options.minHistoryYears <= options.baselineYears) return options;
  const cause = `minHistoryYears (${options.minHistoryYears}) exceeds baselineYears (${options.baselineYears})`;
  throw new VerdureError('USAGE', `Detection option ${cause}, so nothing would be scored. Raise baselineYears.`);
}

/** Whether an area may be an alert. `hectares` is 0 when the size of a pixel is unknown. */
export const isLargeEnough = (pixels: number, hectares: number, options: AlertOptions): boolean =>
  pixels >= options.minPixels && (hectares === 0 || hectares >= options.minHectares);
