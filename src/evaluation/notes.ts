import type { Calendar } from '../raster/calendar.js';
import { Flag } from '../raster/cube.js';
import { needingCalendar } from './candidates.js';
import { PROTOCOLS, type Scenario } from './protocols.js';
import type { Comparison } from './trial.js';

/**
 * With no cloud flags, clouds may have been masked as missing. Below this ratio of missing to good cells, assume not.
 */
const MIN_MISSING = 0.05;

/** Caveats to print with the results. `flagCounts` counts the sampled cells by flag. */
export function notesOn(
  calendar: Calendar,
  comparison: Comparison,
  scored: Scenario[],
  flagCounts: number[],
): string[] {
  const skipped = comparison.scenarios.filter(({ name }) => !scored.some((scenario) => scenario.name === name));
  const notes = Object.entries(PROTOCOLS).flatMap(([protocol, { needs }]) => {
    const names = skipped.filter((scenario) => scenario.protocol === protocol).map(({ name }) => name);
    return names.length > 0 ? [`Skipped ${names.join(', ')}: the protocol needs ${needs}.`] : [];
  });
  const composited = needingCalendar(comparison.candidates);
  if (calendar === 'irregular' && composited.length > 0) {
    notes.push(
      `The dates are irregular, so ${new Intl.ListFormat('en-GB').format(composited)} ran on 16-day composites of them.`,
    );
  }
  if (flagCounts[Flag.cloud] === 0 && flagCounts[Flag.missing] < MIN_MISSING * flagCounts[Flag.good]) {
    notes.push(
      'No cloud is flagged. Any unflagged clouds are scored as truth, which inflates every error, and most those of screened methods.',
    );
  }
  return notes;
}

/** Say what the data lacks when no scenario could run. It names the random protocol if it can, which needs least. */
export function unmetNeed({ scenarios }: Comparison): string {
  const { protocol } = scenarios.find((scenario) => scenario.protocol === 'random') ?? scenarios[0];
  return `the ${protocol} protocol needs ${PROTOCOLS[protocol].needs}`;
}
