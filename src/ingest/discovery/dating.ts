import { basename } from 'node:path';
import { VerdureError } from '../../errors.js';
import { sameGrid } from '../../raster/align.js';
import type { IsoDate } from '../../raster/calendar.js';
import { groupBy } from '../../util/collections.js';
import { dateInName } from '../names/dates.js';
import { isBandNumber, isSummaryName } from '../names/layers.js';
import type { DiscoverOptions, Notes } from '../options.js';
import { isDate, parseDates } from '../text/dates.js';
import { dateByAxisAndYear } from './axis-dates.js';
import type { Candidate } from './candidates.js';
import { applyDatePattern, applyProviderPatterns } from './date-patterns.js';
import { checkDateSeries } from './date-series.js';

/** One layer of one image, with one band per date. */
type Series = Candidate[];

/** A file with more bands than this is hardly one scene. */
const MAX_NAMED_BANDS = 16;
const MAX_STRAYS = 5;

const isUndated = (series: Series): boolean => series.every(({ date }) => !date);

function assign(series: Series, dates: readonly (IsoDate | undefined)[]): void {
  series.forEach((candidate, at) => Object.assign(candidate, { date: dates[at], dateText: undefined }));
}

/**
 * Apply `--dates`. It dates either the bands of each stack, or single files: by name if it names them, else in order.
 */
async function applyDatesFile(label: string, all: Series[], options: DiscoverOptions): Promise<void> {
  const { readDatesFile, datesInOrder } = await import('./dates-file.js');
  const file = await readDatesFile(label, options);
  const dates = datesInOrder(file);
  const key = (name: string): string => basename(name.replaceAll('\\', '/')).replace(/\.[a-z]\w*$/i, '');
  const byName = new Map(file.entries.flatMap(({ date, cells }) => cells.map((cell) => [key(cell), date] as const)));
  const named = all.filter(([first, second]) => !second && /\D/.test(key(first.label)) && byName.has(key(first.label)));
  for (const series of named) assign(series, [byName.get(key(series[0].image.label))]);
  if (named.length > 0) return;

  const joined = [...groupBy(all.flat(), ({ layer, exportPart }) => `${layer} ${exportPart}`).values()];
  const fitting = [...all, ...joined].filter((series) => series.length === dates.length);
  for (const series of fitting) assign(series, dates);
  if (fitting.length > 0) return;
  const [longest] = joined.sort((a, b) => b.length - a.length);
  const { image } = longest[0];
  const stacked = longest.every((candidate) => candidate.image === image);
  const held = stacked ? `${image.label} has ${longest.length} bands` : `the inputs hold ${longest.length} images`;
  throw new VerdureError('INPUT', `${label} lists ${dates.length} dates, but ${held}. Give one date for each.`);
}

/**
 * Date an undated stack from a twin, or else from the dates file beside it. A twin is a stack of another layer with the
 * same grid and length, such as the NDVI beside a reliability stack.
 */
async function borrowDates(series: Series, all: Series[], options: DiscoverOptions, notes: Notes): Promise<void> {
  const { image, layer } = series[0];
  const twins = all.filter(
    (other) =>
      other.length === series.length &&
      other[0].layer !== layer &&
      other.every(({ date }) => date) &&
      sameGrid(other[0].image.grid, image.grid),
  );
  if (new Set(twins.map((twin) => twin.map(({ date }) => date).join())).size === 1) {
    const dates = twins[0].map(({ date }) => date);
    notes.warnings.push(`${image.label} has no dates, so it takes those of ${twins[0][0].image.label}.`);
    return assign(series, dates);
  }
  const { findDatesBeside, datesInOrder } = await import('./dates-file.js');
  const file = await findDatesBeside(image.label, series.length, options);
  if (!file) return;
  assign(series, datesInOrder(file));
  notes.warnings.push(`${image.label} has no dates, so it takes those in ${file.label}.`);
  image.companions.push(file.label);
}

function undatedError({ image, label, dateText }: Candidate, bands: number, patterns?: string): VerdureError {
  const refusal = (cause: string, advice: string): VerdureError => new VerdureError('INPUT', `${cause}. ${advice}.`);
  if (dateText) {
    return refusal(`${label} is dated ${dateText}, but there is no such day`, 'Correct the name, or give --dates FILE');
  }
  if (patterns) {
    const cause = bands > 1 ? `${image.label} has ${bands} bands and no dates` : `${label} has no date`;
    return refusal(`${cause} in a usual form`, `Give ${patterns}, or --dates FILE`);
  }
  if (image.samples === 'byte' && bands === 3) {
    return refusal(`${image.label} looks like a colour picture`, 'Download the values, as 16 or 32-bit GeoTIFF');
  }
  if (bands === 1) {
    const advice = 'Put one in the name (2024-05-25), or give --dates FILE';
    return refusal(`${label} has no date in its name, folder or tags`, advice);
  }
  const asDates = 'If they are dates, list them, one a line, in --dates FILE';
  const example = ['ndvi', ...Array<string>(Math.min(bands, MAX_NAMED_BANDS) - 1).fill('-')].join();
  const asLayers = `If they are layers of one date, name them in order, as in --bands ${example} (- skips one)`;
  const advice = dateInName(basename(image.label))
    ? [asLayers, asDates]
    : bands <= MAX_NAMED_BANDS
      ? [asDates, asLayers]
      : [asDates];
  return refusal(`${image.label} has ${bands} bands and no dates for them`, advice.join('. '));
}

/** A few undated rasters are strays. Many numbered ones on the scenes' own grid are scenes, which must not be dropped. */
function checkMostAreDated(undated: Series[], dated: Candidate[], patterns?: string): void {
  const lost = undated.filter(
    ([{ image }]) => /\d/.test(basename(image.label)) && sameGrid(image.grid, dated[0].image.grid),
  );
  if (lost.length <= Math.max(dated.length, MAX_STRAYS)) return;
  const cause = `${lost[0][0].label} and ${lost.length - 1} more have no date, which is most of the files.`;
  const advice = `Give ${patterns ?? '--date-pattern'}, or --dates FILE, or select the scenes with a quoted glob.`;
  throw new VerdureError('INPUT', `${cause} ${advice}`);
}

/** Apply an event's date. It selects that band of a stack, and overrides the date in a single image's name. */
function onDate(series: Series, date: IsoDate): Series {
  if (series.length === 1) return [{ ...series[0], date }];
  if (isUndated(series)) return series;
  return series.filter((candidate) => candidate.date === date);
}

/**
 * Return the candidates that have a date or can be given one. An undated scene is an error; an undated raster that does
 * not look like a scene is skipped.
 */
export async function assignDates(
  candidates: Candidate[],
  options: DiscoverOptions,
  notes: Notes,
): Promise<Candidate[]> {
  let all = [...groupBy(candidates, ({ image }) => image).values()].flatMap((bands) => [
    ...groupBy(bands, ({ layer }) => layer).values(),
  ]);
  const { date, datePattern } = options;
  if (datePattern) applyDatePattern(datePattern, all, notes, !!date);
  const unsettled = datePattern ? [] : applyProviderPatterns(all);
  if (options.dates) await applyDatesFile(options.dates, all, options);
  const unresolved = candidates.filter(({ dateText }) => dateText && !options.date && isDate(dateText));
  const texts = unresolved.map(({ dateText }) => dateText!);
  assign(unresolved, parseDates(texts, { where: (at) => unresolved[at].label, order: options.dateOrder }));
  const undatedStacks = (): Series[] => all.filter((series) => series.length > 1 && isUndated(series));
  for (const stack of undatedStacks()) dateByAxisAndYear(stack, notes);
  for (const stack of undatedStacks()) await borrowDates(stack, all, options, notes);

  const patterns = date || options.dates ? undefined : checkDateSeries(unsettled, notes);
  if (date) all = all.map((series) => onDate(series, date)).filter((series) => series.length > 0);
  if (all.length === 0) {
    throw new VerdureError('INPUT', `${candidates[0].image.label} has no band dated ${date}. Correct the date.`);
  }
  const nothingDated = all.every(isUndated);
  for (const series of all) {
    const undated = series.find((candidate) => !candidate.date);
    if (!undated) continue;
    const { layer, layerFromFolder, product, dateText, image } = undated;
    const named = layer && !layerFromFolder && (product || !isBandNumber(layer)) && layer !== 'qa';
    const isStatistic = series.length === 1 && isSummaryName(basename(image.label));
    const isScene = dateText || !isUndated(series) || (named && !isStatistic);
    if (isScene || nothingDated) throw undatedError(undated, isUndated(series) ? series.length : 1, patterns);
    notes.skipped.push({ path: image.label, reason: 'a raster with no date' });
  }
  const dated = all.filter((series) => !isUndated(series)).flat();
  checkMostAreDated(all.filter(isUndated), dated, patterns);
  return dated;
}
