import { calendarDate } from '../../ingest/names/dates.js';
import { fromDay, fromYearDay, nearestOnCalendar, toDay, type IsoDate } from '../../raster/calendar.js';

/** One interpretation of a decimal year. Returns the date, and how far the number is from that date, in years. */
type Interpretation = (year: number, fraction: number) => { date: IsoDate; off: number };

const FORM = /^(19[7-9]\d|20\d\d)(?:[.,](\d+))?$/;
const DAY = 1 / 365;
const daysIn = (year: number): number => toDay(`${year + 1}-01-01`) - toDay(`${year}-01-01`);

/** R's `ts` counts equal steps through the year, whatever their dates. */
const inSteps =
  (steps: number, dateOf: (year: number, step: number) => IsoDate): Interpretation =>
  (year, fraction) => {
    const step = Math.round(fraction * steps);
    return { date: dateOf(year + Math.floor(step / steps), step % steps), off: Math.abs(fraction - step / steps) };
  };

const elapsed = (year: number, fraction: number): number => toDay(`${year}-01-01`) + fraction * daysIn(year);

/** Programs differ by a day in where the year starts. */
const nearComposite: Interpretation = (year, fraction) => {
  const day = elapsed(year, fraction);
  const date = nearestOnCalendar('8-day', fromDay(Math.round(day)));
  return { date, off: (Math.abs(toDay(date) - day) - 1.3) * DAY };
};

const INTERPRETATIONS: Interpretation[] = [
  inSteps(23, (year, step) => fromYearDay(year, 1 + 16 * step)),
  inSteps(12, (year, step) => calendarDate(year, step + 1, 1)!),
  nearComposite,
  inSteps(46, (year, step) => fromYearDay(year, 1 + 8 * step)),
];

export const isDecimalYear = (text: string): boolean => FORM.test(text);

/** Whether every text is a year, a point and a day of that year, as in 2000.049. */
export const areYearDays = (texts: readonly string[]): boolean =>
  texts.every((text) => /^\d{4}\.(?!000)([0-2]\d\d|3[0-5]\d|36[0-6])$/.test(text));

/**
 * Convert decimal years to dates. Use the first interpretation that fits them all to their last digit, or else round to
 * the nearest day.
 */
export function parseDecimalYears(texts: readonly string[]): IsoDate[] {
  const parts = texts.map((text) => FORM.exec(text)!);
  const digits = parts.reduce((most, [, , decimals = '']) => Math.max(most, decimals.length), 0);
  const tolerance = 0.51 * 10 ** -Math.min(digits, 4);
  const numbers = parts.map(([, year, decimals = '0']): [number, number] => [+year, Number(`0.${decimals}`)]);
  const fitting = INTERPRETATIONS.find((read) => numbers.every((number) => read(...number).off <= tolerance));
  return numbers.map((number) => fitting?.(...number).date ?? fromDay(Math.round(elapsed(...number))));
}
