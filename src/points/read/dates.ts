import { VerdureError } from '../../errors.js';
import { calendarDate, ordinalDate } from '../../ingest/names/dates.js';
import { isDate, parseDates } from '../../ingest/text/dates.js';
import { parseNumber } from '../../ingest/text/numbers.js';
import { plausibleDates, toDay, type IsoDate } from '../../raster/calendar.js';
import { findColumn, listOf, namesIn } from './choose.js';
import { joined, mostly, sampleOf, type Column } from './column.js';
import { areYearDays, isDecimalYear, parseDecimalYears } from './decimal-years.js';
import * as names from './names.js';
import type { PointOptions } from './options.js';
import { NoSeries, quoted, whereIs, type Sheet } from './sheet.js';

export interface Dating {
  columns: Column[];
  /** The date format that was recognized, for reports. */
  form: string;
  /** For each row, days since 1970, or `UNDATED`. */
  days: Int32Array;
}

export const UNDATED = -1;
const BETWEEN = ' / ';

/** Score how likely a column is to hold the observations' dates; 0 when it holds no dates. */
function scoreDateColumn(column: Column): number {
  const { name, texts } = column;
  const sample = sampleOf(column);
  const isHeaded = names.isDateName(name);
  const isFractional = mostly(sample, isDecimalYear) && sample.some((text) => /[.,]\d*[1-9]/.test(text));
  if (!mostly(sample, (text) => isDate(text, isHeaded)) && !(isFractional && !names.layerOf(name))) return 0;
  // Prefer a column that varies. A constant one is probably the export or sowing date.
  return 1 + (texts.length > 1 ? 8 : 0) + (names.isLesserDateName(name) ? 0 : 4) + (isHeaded ? 2 : 0);
}

function findDateColumns({ label, columns }: Sheet): Column[] {
  const scores = columns.map(scoreDateColumn);
  const best = Math.max(...scores);
  const named = (is: (name: string) => boolean): Column | undefined => columns.find(({ name }) => is(name));
  const [year, month, day] = [names.isYearName, names.isMonthName, names.isDayName].map(named);
  const dayOfYear = named(names.isDayOfYearName) ?? (month ? undefined : day);
  const parts = year && (dayOfYear ? [year, dayOfYear] : month && (day ? [year, month, day] : [year, month]));
  if (parts && best <= 12) return parts;
  if (best > 0) return [columns[scores.indexOf(best)]];
  const headed = year ?? named(names.isDateName) ?? month;
  if (headed && sampleOf(headed).some((text) => /\d/.test(text))) return [headed];
  throw new NoSeries(`${label} has no column of dates among ${listOf(namesIn(columns))}. Name it with --date-column.`);
}

function fromParts(text: string, isMonth: boolean): IsoDate | undefined {
  const [year, second, day = 1] = text.split(BETWEEN).map((part) => parseNumber(part) ?? NaN);
  if (![year, second, day].every((part) => Number.isInteger(part) && part > 0 && part < 10000)) return undefined;
  return isMonth ? calendarDate(year, second, day) : ordinalDate(year, second);
}

function parse(texts: string[], columns: Column[], where: (at: number) => string, { dateOrder }: PointOptions) {
  const refuse = (at: number, what: string): never => {
    throw new VerdureError('INPUT', `${where(at)}: ${quoted(texts[at])} is not ${what}. Correct it.`);
  };
  if (columns.length > 1) {
    const isMonth = columns.length > 2 || names.isMonthName(columns[1].name);
    const form = !isMonth ? 'year and day of the year' : columns.length > 2 ? 'year, month and day' : 'year and month';
    return { form, dates: texts.map((text, at) => fromParts(text, isMonth) ?? refuse(at, `a ${form}`)) };
  }
  if (mostly(texts, isDecimalYear) && !areYearDays(texts)) {
    const odd = texts.findIndex((text) => !isDecimalYear(text));
    return { form: 'decimal years', dates: odd < 0 ? parseDecimalYears(texts) : refuse(odd, 'a decimal year') };
  }
  return { form: 'dates', dates: parseDates(texts, { where, order: dateOrder, serials: true }) };
}

/** Find the dates, and read them. A cell with no digit, such as "NA" or "Total", leaves its row undated. */
export function readDates(sheet: Sheet, options: PointOptions): Dating {
  const columns = options.dateColumn?.map((name) => findColumn(sheet, name, '--date-column')) ?? findDateColumns(sheet);
  if (columns.length > 3) throw new VerdureError('USAGE', 'Give --date-column at most three times: year, month, day.');
  const column = joined(columns, BETWEEN);
  const hasDigits = (text: string): boolean =>
    (columns.length > 1 ? text.split(BETWEEN) : [text]).every((part) => /\d/.test(part));
  const codes = [...column.texts.keys()].filter((code) => hasDigits(column.texts[code]));
  const where = (at: number): string => whereIs(sheet, column, codes[at]);
  const texts = codes.map((code) => column.texts[code]);
  const { form, dates } = parse(texts, columns, where, options);

  const [earliest, latest] = plausibleDates();
  const days = new Int32Array(column.texts.length).fill(UNDATED);
  dates.forEach((date, at) => {
    if (date < earliest || date > latest) {
      throw new VerdureError('INPUT', `${where(at)}: ${date} is outside ${earliest} to ${latest}. Correct it.`);
    }
    days[codes[at]] = toDay(date);
  });
  return { columns, form, days: column.codes.map((code) => days[code]) };
}
