/** A date as YYYY-MM-DD. Such strings sort in date order. */
export type IsoDate = string;

/** The dates on which a product's composites start. All regular calendars restart each January. */
export type Calendar = 'terra' | 'aqua' | '8-day' | 'irregular';
export const CALENDARS: readonly Calendar[] = ['terra', 'aqua', '8-day', 'irregular'];
export type RegularCalendar = Exclude<Calendar, 'irregular'>;

const DAY_MS = 86_400_000;
const RULES = {
  terra: { first: 1, step: 16, perYear: 23 },
  aqua: { first: 9, step: 16, perYear: 23 },
  '8-day': { first: 1, step: 8, perYear: 46 },
} as const;

/** Days since 1970-01-01. */
export const toDay = (date: IsoDate): number => Date.parse(date) / DAY_MS;
export const fromDay = (day: number): IsoDate => new Date(day * DAY_MS).toISOString().slice(0, 10);
export const yearOf = (date: IsoDate): number => Number(date.slice(0, 4));
export const dayOfYear = (date: IsoDate): number => toDay(date) - toDay(`${date.slice(0, 4)}-01-01`) + 1;
export const fromYearDay = (year: number, day: number): IsoDate => fromDay(Date.UTC(year, 0, day) / DAY_MS);

/** Whether `text` is YYYY-MM-DD and names a day that exists. */
export function isIsoDate(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text) && Number.isFinite(toDay(text)) && fromDay(toDay(text)) === text;
}

/** Composites a year; 0 for irregular acquisitions. */
export const perYear = (calendar: Calendar): number => (calendar === 'irregular' ? 0 : RULES[calendar].perYear);

/** Number of the composite that `date` falls in, counted from year 0. */
function indexOf(calendar: RegularCalendar, date: IsoDate): number {
  const rule = RULES[calendar];
  return yearOf(date) * rule.perYear + Math.floor((dayOfYear(date) - rule.first) / rule.step);
}

function dateAt(calendar: RegularCalendar, index: number): IsoDate {
  const rule = RULES[calendar];
  return fromYearDay(Math.floor(index / rule.perYear), rule.first + rule.step * (index % rule.perYear));
}

/** The start of the composite that `date` falls in. */
export function compositeStart(calendar: Calendar, date: IsoDate): IsoDate {
  return calendar === 'irregular' ? date : dateAt(calendar, indexOf(calendar, date));
}

export const isOnCalendar = (calendar: Calendar, date: IsoDate): boolean => compositeStart(calendar, date) === date;

export function nearestOnCalendar(calendar: RegularCalendar, date: IsoDate): IsoDate {
  const index = indexOf(calendar, date);
  const [before, after] = [dateAt(calendar, index), dateAt(calendar, index + 1)];
  return toDay(date) - toDay(before) <= toDay(after) - toDay(date) ? before : after;
}

/** Every composite from the one holding `first` to the one holding `last`. */
export function datesBetween(calendar: RegularCalendar, first: IsoDate, last: IsoDate): IsoDate[] {
  const start = indexOf(calendar, first);
  return Array.from({ length: indexOf(calendar, last) - start + 1 }, (_, step) => dateAt(calendar, start + step));
}

/**
 * How far in the future a date may be. Without a limit, a mistyped year would publish a filled image for every
 * composite up to it, and make them all final.
 */
const DAYS_AHEAD = 31;

/** The dates that an observation can have, as of today. */
export const plausibleDates = (): [earliest: IsoDate, latest: IsoDate] => [
  '1972-01-01',
  fromDay(Math.floor(Date.now() / DAY_MS) + DAYS_AHEAD),
];
