import { fromDay, fromYearDay, isIsoDate, toDay, yearOf, type IsoDate } from '../../raster/calendar.js';

export interface NameDate {
  /** The characters that were taken for a date. */
  text: string;
  /** Undefined when there is no such day. */
  date?: IsoDate;
  /** HHMM or HHMMSS, when a time other than midnight follows. */
  time?: string;
}

export function calendarDate(year: number, month: number, day: number): IsoDate | undefined {
  const date = [year, month, day].map((part) => String(part).padStart(2, '0')).join('-');
  return isIsoDate(date) ? date : undefined;
}

export function ordinalDate(year: number, day: number): IsoDate | undefined {
  const date = fromYearDay(year, day);
  return yearOf(date) === year ? date : undefined;
}

/** The Monday of an ISO week. The first week holds 4 January, and day 0 was a Thursday. */
export function isoWeekStart(year: number, week: number): IsoDate | undefined {
  const fourth = toDay(`${year}-01-04`);
  return week >= 1 && week <= 53 ? fromDay(fourth - ((fourth + 3) % 7) + 7 * (week - 1)) : undefined;
}

export const YEAR = String.raw`(?<year>19[7-9]\d|20\d\d)`;
const TIME = String.raw`(?:t?(?<time>\d{6}|\d{4}))?`;
/** The 30 in "2020_06_30m" is a pixel size. */
export const END = String.raw`(?!\d|[ck]?m(?![a-z]))`;
const form = (source: string): RegExp => new RegExp(source, 'gi');

/** Patterns that a provider marks as the date, such as A2019033. They take priority over other digits in the name. */
const MARKED = [
  form(String.raw`(?<![a-z\d])a${YEAR}(?<ordinal>\d{3})(?!\d)`),
  form(String.raw`doy[-_]?${YEAR}[-_]?(?<ordinal>\d{3})${TIME}(?!\d)`),
  form(String.raw`(?<![a-z])l[cotem][1-9]\d{6}${YEAR}(?<ordinal>\d{3})(?!\d)`),
];

const PLAIN = [
  form(String.raw`(?<!\d)${YEAR}(?<mark>[-_./ ])(?<month>\d\d?)\k<mark>(?<day>\d\d?)(?:t(?<time>\d{6}))?${END}`),
  form(String.raw`(?<!\d)${YEAR}(?<month>[01]\d)(?<day>[0-3]\d)${TIME}(?!\d)`),
  form(
    String.raw`(?<!\d)${YEAR}(?:[-_./ ]?(?:doy|day|d)[-_]?|[-_./ ])?(?<ordinal>[0-3]\d\d)(?:t(?<time>\d{6}))?${END}`,
  ),
];

function firstOf(forms: RegExp[], name: string): NameDate | undefined {
  const matches = forms.flatMap((pattern) => [...name.matchAll(pattern)]).sort((a, b) => a.index - b.index);
  if (matches.length === 0) return undefined;
  const { year, month, day, ordinal, time } = matches[0].groups!;
  const date = ordinal ? ordinalDate(+year, +ordinal) : calendarDate(+year, +month, +day);
  return { text: matches[0][0], date, time: Number(time) ? time : undefined };
}

/** The date in a file name, folder path or band description. The first is used: later ones are processing dates. */
export const dateInName = (name: string): NameDate | undefined => firstOf(MARKED, name) ?? firstOf(PLAIN, name);

/** Whether a name marks its date as a year and a day, as A2019033 does. */
export const hasMarkedDate = (name: string): boolean => !!firstOf(MARKED, name);

export const MONTH_STARTS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const MONTH = `(?:${MONTH_STARTS.join('|')})[a-z]{0,6}`;
const YEAR_LAST = new RegExp(
  String.raw`(?<!\d)(?:\d\d?([-_.])\d\d?\1|\d\d?[-_. ]?${MONTH}[-_. ]?|${MONTH}[-_. ]?\d\d?,?[-_. ])(?:19|20)\d\d(?!\d)`,
  'i',
);

const UNMARKED = /(?<!\d)([0-3]\d)([0-3]\d)(19[7-9]\d|20[0-4]\d)(?!\d)/;

/** A date that ends in its year. Only the whole series can tell whether day or month comes first. */
export const yearLastInName = (name: string): string | undefined =>
  YEAR_LAST.exec(name)?.[0] ?? (dateInName(name) ? undefined : UNMARKED.exec(name)?.slice(1).join('-'));
