import type { Calendar } from '../raster/calendar.js';
import { Flag } from '../raster/cube.js';
import { needingCalendar } from './candidates.js';
import { PROTOCOLS } from './protocols.js';
import type { ScenarioResult } from './scoreboard.js';
import type { Comparison } from './trial.js';

/**
 * With no cloud flags, clouds may have been masked as missing. Below this ratio of missing to good cells, assume not.
 */
const MIN_MISSING = 0.05;
/** A smaller share of cells left empty cannot move an error as it is printed. */
const MAX_EMPTY = 0.001;

/** Caveats to print with the results. `flagCounts` counts the sampled cells by flag. */
export function notesOn(
  calendar: Calendar,
  comparison: Comparison,
  scored: ScenarioResult[],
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
  return [...notes, ...scored.flatMap(noteOnEmptyCells)];
}

/** A method is scored only where it gives a value, so one that leaves the hardest cells empty looks better than it is. */
function noteOnEmptyCells({ name, scores }: ScenarioResult): string[] {
  const most = Math.max(...scores.map(({ cells }) => cells));
  const short = scores.filter(({ cells }) => cells < (1 - MAX_EMPTY) * most);
  const shares = short.map(({ method, cells }) => `${(100 * (1 - cells / most)).toFixed(1)} % by ${method}`);
  return short.length > 0
    ? [`In ${name}, cells that another method filled were left empty, and so not scored: ${shares.join(', ')}.`]
    : [];
}

/** Say what the data lacks when no scenario could run. It names the random protocol if it can, which needs least. */
export function unmetNeed({ scenarios }: Comparison): string {
  const { protocol } = scenarios.find((scenario) => scenario.protocol === 'random') ?? scenarios[0];
  return `the ${protocol} protocol needs ${PROTOCOLS[protocol].needs}`;
}
