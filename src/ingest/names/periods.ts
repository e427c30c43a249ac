import type { IsoDate } from '../../raster/calendar.js';
import { calendarDate, END, isoWeekStart, MONTH_STARTS, ordinalDate, YEAR } from './dates.js';

/** A date pattern that is too vague to trust in one name, as in "ndvi_2020_05", but that a whole series can confirm. */

interface Form {
  pattern: RegExp;
  /** The period that the names give, when it is longer than a day. */
  period?: 'week' | 'month' | 'year';
  date: (year: number, part: string, day: string) => IsoDate | undefined;
  /** Whether the numbers could just as well be image sequence numbers. */
  isCount?: (parts: string[]) => boolean;
}

const form = (source: string): RegExp => new RegExp(String.raw`(?<!\d)${source}${END}`, 'i');
const NAMED = `(?<![a-z])(?<part>${MONTH_STARTS.join('|')})(?:r?uary|ch|il|e|y|ust|t|t?ember|ober)?(?![a-z])`;
const MARK = '[-_./ ]';
/** A folder for each year, and the rest of the date in the file's name. */
const IN_FOLDER = String.raw`${YEAR}/(?:[^/]*[^/\d])?`;
const byMonthName: Form['date'] = (year, name) =>
  calendarDate(year, MONTH_STARTS.indexOf(name.slice(0, 3).toLowerCase()) + 1, 1);

const FORMS: Form[] = [
  {
    pattern: form(String.raw`${YEAR}${MARK}?(?:w|wk|week)[-_]?(?<part>\d\d?)`),
    period: 'week',
    date: (year, week) => isoWeekStart(year, +week),
  },
  {
    pattern: form(String.raw`${IN_FOLDER}(?<part>\d\d)[-_.]?(?<day>\d\d)`),
    date: (year, month, day) => calendarDate(year, +month, +day),
  },
  {
    pattern: form(String.raw`${IN_FOLDER}(?<part>\d{3})`),
    date: (year, day) => (+day > 0 ? ordinalDate(year, +day) : undefined),
    isCount: (days) => new Set(days).size === Math.max(...days.map(Number)) && new Set(days).size < 365,
  },
  { pattern: form(`${YEAR}(?:${MARK}?|/[^/]*)${NAMED}`), period: 'month', date: byMonthName },
  { pattern: new RegExp(String.raw`${NAMED}${MARK}?${YEAR}(?!\d)`, 'i'), period: 'month', date: byMonthName },
  {
    pattern: form(String.raw`${YEAR}(?:${MARK}?m|${MARK}|(?=\d\d))(?<part>\d\d?)`),
    period: 'month',
    date: (year, month) => calendarDate(year, +month, 1),
    isCount: (months) => months.some((month) => month.length === 1) && !months.includes('12'),
  },
  {
    pattern: form(String.raw`(?<part>\d\d)[-_.]${YEAR}`),
    period: 'month',
    date: (year, month) => calendarDate(year, +month, 1),
  },
  { pattern: form(YEAR), period: 'year', date: (year) => calendarDate(year, 1, 1) },
];

/**
 * The first day of each name's period, or undefined for a name that does not match. Uses the first pattern that tells
 * two names apart. If any match is impossible, such as month 13, the numbers are not dates and nothing is returned.
 */
export function periodsInNames(names: readonly string[]) {
  for (const { pattern, period, date, isCount } of FORMS) {
    const found = names.map((name) => pattern.exec(name)?.groups);
    const matches = found.filter((groups) => !!groups);
    if (new Set(matches.map(({ year, part, day }) => [year, part, day].join())).size < 2) continue;
    const dates = found.map((groups) => groups && date(+groups.year, groups.part, groups.day));
    const isValid = dates.filter(Boolean).length === matches.length && !isCount?.(matches.map(({ part }) => part));
    return isValid ? { period, dates } : undefined;
  }
  return undefined;
}
