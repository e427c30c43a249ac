import { plausibleDates, type IsoDate } from '../../raster/calendar.js';
import { parseDatePattern, PERIODS, type DatePattern, type Field, type PatternDate } from './date-pattern.js';

/** A pattern under which every name of a series has a date. */
export interface Guess {
  pattern: DatePattern;
  dates: IsoDate[];
  /** The share of the periods from the first to the last that have a name. 0 for a pattern of plain days. */
  coverage: number;
  /** Whether a year's last period is followed by the next year's first. In a pattern with {month}, a month's. */
  wraps: boolean;
  /** Whether the names cover one year from its first period to its last. */
  isWholeYear: boolean;
}

const IN_YEAR: Field[] = ['month', 'dekad', 'week', '16day', 'half', '8day', 'pentad', '5day', '10day', 'doy'];
const IN_MONTH: Field[] = ['dekad', 'half', 'pentad', 'day'];

/** The orders of fields that are tried, the likelier first. */
const ORDERS: Field[][] = [
  ...(['year', 'yy'] as const).flatMap((year): Field[][] => [
    ...IN_MONTH.map((part): Field[] => [year, 'month', part]),
    ...IN_YEAR.map((period) => [year, period]),
  ]),
  ...IN_YEAR.map((period): Field[] => [period, 'year']),
  ['year', 'day', 'month'],
  ['day', 'month', 'yy'],
  ['month', 'day', 'yy'],
];
/** Text that needs no escape in a pattern, or within a shell's single quotes. */
const SAFE = /^[\p{L}_./ -]*$/u;
const MAX_RUNS = 16;

/** What may stand for the text between two numbers. Layers and folders may differ there, so a wildcard is tried too. */
function jointsFor(text: string): string[] {
  const wild = text.includes('/') ? [`*/${text.slice(text.lastIndexOf('/') + 1)}`, '/*'] : text.length > 2 ? ['*'] : [];
  return [text, ...wild].filter((joint) => SAFE.test(joint.replace('*', '')));
}

/** Every way to write `fields` over the runs of digits from `at` on. `gaps` holds the text before each run. */
function spell([field, ...rest]: Field[], gaps: string[], at: number): string[] {
  if (rest.length === 0) return [`{${field}}`];
  const joined = spell(rest, gaps, at);
  const apart = at + 1 < gaps.length ? spell(rest, gaps, at + 1) : [];
  const tails = [...joined, ...apart.flatMap((tail) => jointsFor(gaps[at + 1]).map((joint) => joint + tail))];
  return tails.map((tail) => `{${field}}${tail}`);
}

/** The patterns that give one name a date. Each has just enough of the text before it to find the right digits. */
function* patternsFor(name: string): Generator<DatePattern> {
  const runs = [...name.matchAll(/(\D*)\d+/g)].slice(-MAX_RUNS);
  const gaps = runs.map(([, gap]) => gap);
  for (const fields of ORDERS) {
    for (const [at, { index }] of runs.entries()) {
      const leads = ['', gaps[at].slice(-1), /\p{L}*.?$/u.exec(gaps[at].slice(-20))![0]].filter((lead) =>
        SAFE.test(lead),
      );
      for (const text of spell(fields, gaps, at).filter((one) => one.split('*').length <= 2)) {
        for (const lead of leads) {
          const pattern = parseDatePattern(lead + text);
          const found = pattern.read(name);
          if (!found?.date || found.index !== index + gaps[at].length) continue;
          yield pattern;
          break;
        }
      }
    }
  }
}

function measure(pattern: DatePattern, found: PatternDate[]): Guess {
  const dates = found.map(({ date }) => date!);
  if (!pattern.period) return { pattern, dates, coverage: 0, wraps: false, isWholeYear: false };
  const { perYear, perMonth } = PERIODS[pattern.period];
  const cycle = pattern.period !== 'month' && pattern.text.includes('{month}') ? perMonth! : perYear;
  const places = new Set(found.map(({ year, number }) => year * perYear + Math.min(number, perYear) - 1));
  const sorted = [...places].sort((a, b) => a - b);
  const span = sorted.at(-1)! - sorted[0] + 1;
  return {
    pattern,
    dates,
    coverage: places.size / span,
    wraps: sorted.some((place) => place % cycle === 0 && places.has(place - 1)),
    isWholeYear: span === perYear && sorted[0] % perYear === 0,
  };
}

/**
 * The patterns that give every name a plausible date, with the most unbroken series first. `places` says which names
 * are of the same layer and ground. Those must all get different dates.
 */
export function guessPatterns(names: readonly string[], places: readonly string[]): Guess[] {
  const [earliest, latest] = plausibleDates();
  const guesses = new Map<string, Guess>();
  for (const pattern of patternsFor(names[0])) {
    const found: PatternDate[] = [];
    const taken = new Set<string>();
    const fits = names.every((name, at) => {
      const one = pattern.read(name);
      if (!one?.date || one.date < earliest || one.date > latest) return false;
      return taken.add(one.date + places[at]).size === found.push(one);
    });
    const key = fits && `${pattern.period} ${found.map(({ date }) => date).join()}`;
    if (key && !guesses.has(key)) guesses.set(key, measure(pattern, found));
  }
  return [...guesses.values()].sort((a, b) => b.coverage - a.coverage || Number(b.isWholeYear) - Number(a.isWholeYear));
}
