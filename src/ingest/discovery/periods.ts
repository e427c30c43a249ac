import { basename, dirname, resolve, sep } from 'node:path';
import { dateInName } from '../names/dates.js';
import { periodsInNames } from '../names/periods.js';
import type { Candidate } from './candidates.js';

/** Whether the date comes only from a folder's name. If the whole series shares it, it is the download date. */
export const isDatedByFolder = ({ image }: Candidate): boolean =>
  !dateInName(basename(image.label)) && !!dateInName(dirname(resolve(image.label)));

/** Each band's description, or a single band's file with its nearest folders. */
const namesOf = (series: Candidate[], depth: number): string[] =>
  series.map(({ image, band }) =>
    series.length > 1 ? image.bands[band - 1].description : resolve(image.label).split(sep).slice(-depth).join('/'),
  );

/**
 * When no name gives a day, try to date the scenes by week, month or year. Each period must hold only one scene.
 * Returns a sentence that says what was assumed.
 */
export function datePeriods(all: Candidate[][]): string | undefined {
  const candidates = all.flat();
  const dated = candidates.filter(({ date, dateText }) => date ?? dateText);
  if (new Set(dated.map(({ date }) => date)).size > 1 || !dated.every(isDatedByFolder)) return undefined;
  const depths = dated.length > 0 ? [1] : [1, 2, 3];
  const tries = depths.map((depth) => periodsInNames(all.flatMap((series) => namesOf(series, depth))));
  const found = tries.find((some) => some && some.period !== 'year') ?? tries.find(Boolean);
  if (!found) return undefined;

  const { dates, period } = found;
  const places = candidates.flatMap(({ layer, tile, image }, at) =>
    dates[at] ? [dates[at], layer, tile, image.grid.origin].join() : [],
  );
  const losesDate = candidates.some(({ date, layer }, at) => date && layer && !dates[at]);
  if (new Set(places).size < places.length || losesDate) return undefined;
  candidates.forEach((candidate, at) => Object.assign(candidate, { date: dates[at], dateText: undefined }));
  if (!period) return undefined;
  const { label, date } = candidates[dates.findIndex(Boolean)];
  return `The names give only the ${period}, so each scene is dated on its first day: ${date} for ${label}.`;
}
