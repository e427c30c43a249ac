import { basename, resolve, sep } from 'node:path';
import { VerdureError } from '../../errors.js';
import { firstAndCount } from '../../util/collections.js';
import { parseDatePattern, patternFlag, type DatePattern } from '../names/date-pattern.js';
import type { Notes } from '../options.js';
import type { Candidate } from './candidates.js';

/** Providers whose names look like a year and a day, but are not. With these, even a single file is read rightly. */
const PROVIDERS: [RegExp, DatePattern][] = [
  // NOAA's Vegetation Health Products.
  [/^(VHP|VGVI\w*|VIIRS-VH\w*)[._].*\.P\d{7}\./i, parseDatePattern('.P{year}{week}')],
];

/** A candidate's path with forward slashes. A band of a stack has its description as one more part. */
export function pathOf({ image, band }: Candidate, isInStack: boolean): string {
  const path = resolve(image.label).split(sep).join('/');
  return isInStack ? `${path}/${image.bands[band - 1].description}` : path;
}

function readWith(pattern: DatePattern, candidate: Candidate, isInStack: boolean) {
  const { image, band } = candidate;
  const path = pathOf(candidate, isInStack);
  if (!isInStack) return pattern.read(path) ?? pattern.read(image.bands[band - 1].description);
  // A date in the stack's own name is not that of each band.
  const [found, ofFile] = [pattern.read(path), pattern.read(pathOf(candidate, false))];
  return found?.text === ofFile?.text && !pattern.read(image.bands[band - 1].description) ? undefined : found;
}

/** Date the candidates that match a pattern, and return them. Throws `INPUT` if a match is no date. */
function dateMatches(pattern: DatePattern, all: Candidate[][]): Set<Candidate> {
  const matched = new Set<Candidate>();
  for (const series of all) {
    for (const candidate of series) {
      const found = readWith(pattern, candidate, series.length > 1);
      if (!found) continue;
      if (!found.date) {
        const cause = `${candidate.label} is dated ${found.text}, which is no date by the pattern '${pattern.text}'.`;
        throw new VerdureError('INPUT', `${cause} Correct the name, or give another --date-pattern.`);
      }
      matched.add(Object.assign(candidate, { date: found.date, dateText: undefined }));
    }
  }
  return matched;
}

/** Apply `--date-pattern`. Names that do not match keep any date that they have, with a note. */
export function applyDatePattern(text: string, all: Candidate[][], notes: Notes, hasEventDate: boolean): void {
  const matched = dateMatches(parseDatePattern(text), all);
  if (hasEventDate) return;
  if (matched.size === 0) {
    const cause = `${patternFlag(text)} matches no name, such as ${all[0][0].label}.`;
    throw new VerdureError('INPUT', `${cause} Correct it, or leave it out to be offered one.`);
  }
  const others = all.flat().filter((candidate) => candidate.date && !matched.has(candidate));
  if (others.length === 0) return;
  const labels = firstAndCount(others.map(({ label }) => label));
  notes.warnings.push(`--date-pattern does not match ${labels}, so the usual forms are read there: ${others[0].date}.`);
}

/** Date the files whose provider is known to number its periods. Returns the other series. */
export function applyProviderPatterns(all: Candidate[][]): Candidate[][] {
  return all.filter((series) => {
    const pattern = PROVIDERS.find(([form]) => form.test(basename(series[0].image.label)))?.[1];
    return !pattern || dateMatches(pattern, [series]).size === 0;
  });
}
