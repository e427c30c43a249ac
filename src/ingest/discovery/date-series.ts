import { VerdureError } from '../../errors.js';
import { isOnCalendar, plausibleDates, toDay, type IsoDate } from '../../raster/calendar.js';
import { groupBy } from '../../util/collections.js';
import { patternFlag, PERIODS } from '../names/date-pattern.js';
import { dateInName, hasMarkedDate } from '../names/dates.js';
import { guessPatterns, type Guess } from '../names/guess-pattern.js';
import type { Notes } from '../options.js';
import type { Candidate } from './candidates.js';
import { pathOf } from './date-patterns.js';
import { datePeriods, isDatedByFolder } from './periods.js';

/**
 * Checks the dates in names as a series. One name cannot tell day 27 from week 27, but a series that counts to 52 and
 * starts again can.
 */

interface Named {
  candidate: Candidate;
  /** The file's name, or a stack's band description, then the same with its nearest folders. */
  names: [own: string, withFolders: string];
}

const FOLDERS_READ = 3;
/** Fewer dates than this prove nothing by lying close together. */
const MIN_DATES = 6;
/** Dates are crowded when this share of them follow another by a day. Half months read as days give a half. */
const CROWDED_SHARE = 0.4;
/** The share of its periods that a series must have before it is read by a guessed pattern. */
const MIN_COVERAGE = 0.7;
const MAX_OFFERED = 3;
const PERIOD_WORDS: Record<string, RegExp> = {
  dekad: /de[ck]ad|dek|dkd?/i,
  pentad: /pent/i,
  week: /week|wk/i,
  doy: /doy|day/i,
};

/** The names that make up the series, grouped by their text apart from digits. Rare forms are strays, and left out. */
function familiesOf(all: Candidate[][]): Named[][] {
  const named = all.flatMap((series) =>
    series.map((candidate): Named => {
      const parts = pathOf(candidate, series.length > 1).split('/');
      return { candidate, names: [parts.at(-1)!, parts.slice(-1 - FOLDERS_READ).join('/')] };
    }),
  );
  const families = [
    ...groupBy(
      named.filter(({ names }) => names[0]),
      ({ names }) => names[0].replace(/\d+/g, '0'),
    ).values(),
  ];
  const largest = families.reduce((most, { length }) => Math.max(most, length), 0);
  return families.filter(({ length }) => length > largest / 4 && (length > 1 || largest === 1));
}

function guessesFor(series: Named[]): Guess[] {
  const places = series.map(({ candidate: { layer, tile, exportPart, image } }) =>
    [layer, tile, exportPart, image.name, image.grid.origin].join(),
  );
  const at = (depth: 0 | 1) =>
    guessPatterns(
      series.map(({ names }) => names[depth]),
      places,
    );
  // Two digits of year fit almost any number, so a few names are no reason to try them.
  const own = at(0).filter(({ pattern, dates }) => pattern.text.includes('{year}') || new Set(dates).size > 2);
  // A folder's digits may be anything, so only a full year is taken from there.
  return own.length > 0 ? own : at(1).filter(({ pattern }) => pattern.text.includes('{year}'));
}

/** The days from each date to the next. */
function gapsOf(dates: IsoDate[]): number[] {
  const days = [...new Set(dates)].sort().map(toDay);
  return days.slice(1).map((day, at) => day - days[at]);
}

const isCrowded = (gaps: number[]): boolean =>
  gaps.length > 0 && gaps.filter((gap) => gap === 1).length >= CROWDED_SHARE * gaps.length;

/** The guess that the names bear out, if there is one. */
function provenGuess(guesses: Guess[], { names: [, path] }: Named): Guess | undefined {
  const unbroken = guesses.filter(({ coverage, wraps, dates, pattern }) => {
    // January's days also count from 1 to 12, so months that follow their day are only ever offered.
    return wraps && coverage >= MIN_COVERAGE && new Set(dates).size >= MIN_DATES && !pattern.text.includes('{day}');
  });
  if (unbroken.length > 0) return unbroken[0];
  const full = guesses.filter(({ pattern }) => pattern.text.includes('{year}'));
  const worded = full.find(({ pattern }) => PERIOD_WORDS[pattern.period ?? '']?.test(path.split('/').slice(-2).join()));
  // Numbers that skip are no count of images. If only days of the year fit them, or MODIS's calendar, they are days.
  const days = full.find(({ pattern, dates }) => {
    const isOnlyFit = full.length === 1 && dates.length > 1;
    const areComposites = new Set(dates).size > 1 && dates.every((date) => isOnCalendar('8-day', date));
    return pattern.period === 'doy' && !isCrowded(gapsOf(dates)) && (isOnlyFit || areComposites);
  });
  return worded ?? days;
}

const nounOf = ({ pattern: { period } }: Guess): string => (period ? PERIODS[period].noun : 'day');

/** Flags to paste, each with the span of dates that it would give. */
function offer(guesses: Guess[]): string {
  const choices = guesses.slice(0, MAX_OFFERED).map((guess) => {
    const sorted = guess.dates.toSorted();
    const span = [...new Set([sorted[0], sorted.at(-1)])].join(' to ');
    return `${patternFlag(guess.pattern.text)} (by ${nounOf(guess)}: ${span})`;
  });
  return choices.join(' or ');
}

function adopt(guess: Guess, series: Named[], asDays: Guess | undefined, notes: Notes): void {
  series.forEach(({ candidate }, at) => Object.assign(candidate, { date: guess.dates[at], dateText: undefined }));
  const example = `${guess.dates.at(-1)} for ${series.at(-1)!.candidate.label}`;
  const cause = `The names are read by ${nounOf(guess)}, as with ${patternFlag(guess.pattern.text)}: ${example}.`;
  notes.warnings.push(
    `${cause} If that is wrong, give ${asDays ? offer([asDays]) : 'another pattern, or --dates FILE'}.`,
  );
}

/** Correct, refuse or note names that read as consecutive days but may number longer periods. */
function checkCrowding(series: Named[], notes: Notes): void {
  const dates = series.map(({ candidate }) => candidate.date!);
  const gaps = gapsOf(dates);
  if (gaps.length + 1 < MIN_DATES || !isCrowded(gaps)) return;
  if (series.some(({ names }) => hasMarkedDate(names[0]) || /doy|day|daily/i.test(names[0]))) return;
  const all = guessesFor(series).filter(({ pattern }) => pattern.text.includes('{year}'));
  const asDays = all.find((guess) => guess.dates.join() === dates.join());
  const longer = all.filter((guess) => !isCrowded(gapsOf(guess.dates)));
  // Without `asDays`, the dates came from tags and not from these digits.
  if (!asDays || longer.length === 0) return;
  const proven = provenGuess(longer, series[0]);
  if (proven) return adopt(proven, series, asDays, notes);

  const { label, date } = series.at(-1)!.candidate;
  const cause = `${label} reads as ${date}, and its series as runs of consecutive days`;
  if (gaps.some((gap) => gap > 20) || (longer[0].isWholeYear && longer[0].pattern.period)) {
    const advice = `Give ${offer(longer)}, or if they are days, ${patternFlag(asDays.pattern.text)}.`;
    throw new VerdureError('INPUT', `${cause} with the rest of each year or month empty. ${advice}`);
  }
  const counted = longer.filter(({ pattern }) => !pattern.text.includes('{day}'));
  if (counted.length > 0) notes.warnings.push(`${cause}. If the names count longer periods, give ${offer(counted)}.`);
}

/** Date a series of which the usual forms date none or only some. Throws `INPUT` if that would drop files of it. */
function checkUndated(families: Named[][], isUndated: (named: Named) => boolean, notes: Notes): string | undefined {
  const series = families.flat();
  const guesses = guessesFor(series);
  const proven = provenGuess(guesses, series[0]);
  if (proven) return void adopt(proven, series, undefined, notes);
  const advice = guesses.length > 0 ? offer(guesses) : undefined;
  const split = families.find((family) => family.some(isUndated) && !family.every(isUndated));
  const [lost, kept] = [split?.filter(isUndated) ?? [], split?.find((named) => !isUndated(named))];
  // A name with a full date is no guess. Its undated neighbours are reported one by one.
  if (!kept || dateInName(kept.names[1])) return advice;
  const cause = `${kept.candidate.label} reads as ${kept.candidate.date}, but then ${lost[0].candidate.label} has no date`;
  const count = `${lost.length} of ${split!.length} such names`;
  throw new VerdureError('INPUT', `${cause} (${count}). Give ${advice ?? '--date-pattern'}, or --dates FILE.`);
}

/** Check the dates that names gave. Returns any `--date-pattern` flags that would date those still undated. */
function checkFamilies(families: Named[][], notes: Notes): string | undefined {
  const series = families.flat();
  if (series.length === 0) return undefined;
  const [, latest] = plausibleDates();
  const isUndated = ({ candidate: { date }, names }: Named): boolean =>
    !date || (date > latest && !dateInName(names[1]));
  const { date: first } = series[0].candidate;
  if (series.length > 1 && series.every(({ candidate }) => candidate.date === first && isDatedByFolder(candidate))) {
    // A folder's date that all the files share is the day of the download.
    const proven = provenGuess(guessesFor(series), series[0]);
    if (proven?.wraps) adopt(proven, series, undefined, notes);
  } else if (series.some(isUndated)) return checkUndated(families, isUndated, notes);
  else checkCrowding(series, notes);
  return undefined;
}

/**
 * Date the names that give only a period, check all the dates as a series, and read the names another way where the
 * series proves it. Returns any `--date-pattern` flags that would date the names that are still undated.
 */
export function checkDateSeries(all: Candidate[][], notes: Notes): string | undefined {
  const assumed = datePeriods(all);
  const families = familiesOf(all);
  const series = families.flat();
  const datesNow = (): string => series.map(({ candidate }) => candidate.date).join();
  const before = datesNow();
  const patterns = checkFamilies(families, notes);
  if (assumed && datesNow() === before) {
    const others = series.length > 0 ? guessesFor(series).filter(({ dates }) => dates.join() !== before) : [];
    notes.warnings.push(
      `${assumed} If that is wrong, give ${offer(others.slice(0, 2)) || '--date-pattern'}, or --dates FILE.`,
    );
  }
  return patterns;
}
