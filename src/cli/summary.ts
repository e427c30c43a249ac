import type { AlertStatus } from '../monitoring/alert.js';
import type { Outcome } from '../operators/update.js';
import type { IsoDate } from '../raster/calendar.js';
import { addStats, EMPTY_STATS, type UpdateStats } from '../workers/stats.js';
import { plural } from './terminal.js';

const percent = (part: number, whole: number): string => `${((100 * part) / whole).toFixed(1)} %`;

/** The share of the observations that the cloud screen has replaced, if it has replaced any. */
export function screenedShare({ cells, screen: { screened, restored } }: UpdateStats): string | undefined {
  if (screened === 0 && restored === 0) return undefined;
  const kept = screened - restored;
  const share = kept >= 0 && kept < cells.observed ? ` (${percent(kept, cells.observed)})` : '';
  return kept >= 0
    ? `${plural(kept, 'observation')}${share} taken for cloud, and filled`
    : `${plural(-kept, 'observation')} restored, after being taken for cloud`;
}

function alertLines({ alerts, alertsOmitted, condition: { judged, unjudged } }: Outcome): (string | false)[] {
  const count = (status: AlertStatus): number => alerts.filter((alert) => alert.status === status).length;
  const omitted = alertsOmitted > 0 ? `; ${alertsOmitted} small ones left out` : '';
  return [
    `  alerts    ${count('confirmed')} confirmed, ${count('provisional')} provisional, ${count('ended')} ended${omitted}`,
    unjudged > 0 && `  history   too short to judge ${percent(unjudged, judged + unjudged)} of the newest clear pixels`,
  ];
}

/** What a run did to one tile, printed at the end of the run. */
export class TileSummary {
  private stats = EMPTY_STATS;
  private readonly dates = new Set<IsoDate>();
  private revised = 0;
  private outOfRange = 0;
  private setAside = 0;
  private last?: Outcome;

  constructor(private readonly tile: string) {}

  add(outcome: Outcome): void {
    this.stats = addStats(this.stats, outcome);
    this.setAside += outcome.checks.setAside.length;
    this.outOfRange += outcome.outOfRange;
    for (const { date, revision } of outcome.revisions) {
      if (revision === 1) this.dates.add(date);
      else this.revised++;
    }
    if (outcome.status === 'updated') this.last = outcome;
  }

  toString(): string {
    const setAside = this.setAside > 0 && `${plural(this.setAside, 'scene')} set aside`;
    if (!this.last) return `${this.tile}: ${setAside ? `unchanged, with ${setAside}` : 'already up to date'}.`;
    const { solver, withheld, cells } = this.stats;
    const dates = [...this.dates].sort();
    const range = dates.length > 0 ? ` (${dates[0]} to ${dates[dates.length - 1]})` : '';
    const all = cells.observed + cells.filled + cells.empty;
    const screened = screenedShare(this.stats);
    const lines = [
      `${this.tile}: published ${plural(dates.length, 'new date')}${range} and ${plural(this.revised, 'revision')}`,
      `  pixels    ${percent(cells.observed, all)} observed, ${percent(cells.filled, all)} filled, ` +
        `${percent(cells.empty, all)} water or never clear`,
      screened && `  screened  ${screened}`,
      solver.patches > 0 &&
        `  solver    ${this.last.method}, ${plural(solver.patches, 'solve')} of ` +
          `${(solver.iterationSum / solver.patches).toFixed(1)} iterations on average, ${solver.unconverged} not converged`,
      solver.stops &&
        `  stopped   ${Object.entries(solver.stops)
          .map(([why, count]) => `${count} at the ${why}`)
          .join(', ')}`,
      withheld.count > 0 &&
        `  error     MAE ${(withheld.absoluteSum / withheld.count).toFixed(4)} on ` +
          `${plural(withheld.count, 'good pixel')} withheld from a second solve`,
      ...alertLines(this.last),
      setAside && `  input     ${setAside}`,
      this.outOfRange > 0 && `  input     ${plural(this.outOfRange, 'value')} out of range, taken as missing`,
    ];
    return lines.filter(Boolean).join('\n');
  }
}
