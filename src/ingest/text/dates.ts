import { VerdureError } from '../../errors.js';
import { fromDay, toDay, type IsoDate } from '../../raster/calendar.js';
import { calendarDate, dateInName } from '../names/dates.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export interface DateOptions {
  /** Describes where cell `index` is, for the start of a message: "dates.csv line 4". */
  where: (index: number) => string;
  order?: DateOrder;
  /**
   * Also accept months without a day, spreadsheet day numbers, and seconds or milliseconds since 1970. Use it only for
   * a column known to hold dates.
   */
  serials?: boolean;
}

/** Thrown when every cell is a valid date in two orders, and the two give different dates. */
export class AmbiguousDates extends VerdureError {}

/** How month names start, in English, Spanish, Portuguese, French, German, Italian and Dutch. */
const MONTHS = [
  /^(jan|ene|gen)/,
  /^fe[bv]/,
  /^(mar|mrz|maa|mrt)/,
  /^a[pbv]r/,
  /^(ma[yig]|mei)/,
  /^(jun|juin|giu)/,
  /^(jul|juil|lug)/,
  /^a(ug|go|ou)/,
  /^se[pt]/,
  /^o[ckut]t/,
  /^nov/,
  /^d[ei][cz]/,
];
const TIME = /(?:t|,?\s+)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]?\s+/;
const SPREADSHEET_EPOCH = toDay('1899-12-30');
const MAX_LENGTH = 300;

function fullYear(text: string): number {
  if (text.length !== 2) return text.length === 4 ? Number(text) : NaN;
  return Number(text) + (Number(text) < 70 ? 2000 : 1900);
}

function fromSerial(text: string): IsoDate | undefined {
  if (/^[2-7]\d{4}([.,]\d+)?$/.test(text)) return fromDay(SPREADSHEET_EPOCH + Number.parseInt(text));
  const number = /^\d{9,13}(\.0*)?$|^\d\.\d+e\+?\d+$/.test(text) ? Number(text) : NaN;
  const seconds = number >= 1e11 ? number / 1000 : number;
  return seconds >= 1e8 && seconds < 4e9 ? fromDay(Math.floor(seconds / 86_400)) : undefined;
}

/** What a cell means in each order. Most cells mean the same in all. */
function readings(cell: string, serials = false): Partial<Record<DateOrder, IsoDate>> {
  const always = (date?: IsoDate) => ({ dmy: date, mdy: date, ymd: date });
  if (cell.length > MAX_LENGTH) return {};
  const plain = cell
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[\u2010-\u2015\u2212]/g, '-');
  const text = plain.trim().replace(/^'/, '').replace(TIME, '').replace(WEEKDAY, '');
  const serial = serials ? fromSerial(text) : undefined;
  if (serial) return always(serial);
  if (/^\d+[.,]\d+$/.test(text) && !/^\d{4}\.\d{3}$/.test(text)) return {};
  const words = text.replace(/(?<=\d)(st|nd|rd|th|er)\b|\b(de|of)\b/g, ' ').match(/\d+|[a-z]+/g) ?? [];
  const numbers = words.filter((word) => /\d/.test(word));
  const month = MONTHS.findIndex((name) => words.some((word) => name.test(word))) + 1;
  const fourDigits = numbers.find((number) => number.length === 4);
  if (serials && words.length === 2 && fourDigits && numbers.join('').length <= 6) {
    const number = numbers.find((other) => other !== fourDigits);
    return always(calendarDate(+fourDigits, Number(number ?? month), 1));
  }
  if (words.length === 3 && numbers.length === 2) {
    const [day, year] = numbers[0].length === 4 ? numbers.toReversed() : numbers;
    if (month > 0) return always(calendarDate(fullYear(year), month, Number(day)));
  }
  if (words.length !== 3 || numbers.length !== 3 || numbers[0].length > 2) return always(dateInName(text)?.date);
  const [a, b, c] = numbers;
  return {
    dmy: calendarDate(fullYear(c), +b, +a),
    mdy: calendarDate(fullYear(c), +a, +b),
    ymd: c.length <= 2 ? calendarDate(fullYear(a), +b, +c) : undefined,
  };
}

/** Whether a cell is a date in some order. */
export const isDate = (cell: string, serials = false): boolean => Object.values(readings(cell, serials)).some(Boolean);

/** A column of dates, all read in one order. Throws `INPUT` when a cell is no date, or two orders fit every cell. */
export function parseDates(cells: readonly string[], { where, order, serials }: DateOptions): IsoDate[] {
  const all = cells.map((cell) => readings(cell, serials));
  const refuse = (index: number, cause: string, Kind = VerdureError): never => {
    throw new Kind('INPUT', `${where(index)}: ${JSON.stringify(cells[index].slice(0, 60))} ${cause}`);
  };
  let orders: readonly DateOrder[] = order ? [order] : DATE_ORDERS;
  all.forEach((reading, index) => {
    orders = orders.filter((candidate) => reading[candidate]);
    if (orders.length > 0) return;
    const asOrdered = order ? ` in the order ${order}` : ' in the order of those before it';
    refuse(index, `is not a date${isDate(cells[index], serials) ? asOrdered : ''}. Write it as YYYY-MM-DD.`);
  });
  const [first, ...others] = orders;
  const doubtful = all.findIndex((reading) => others.some((other) => reading[other] !== reading[first]));
  if (doubtful < 0) return all.map((reading) => reading[first]!);
  const meanings = [...new Set(orders.map((candidate) => all[doubtful][candidate]))].join(' or ');
  return refuse(doubtful, `may be ${meanings}. Say which with --date-order ${orders.join(' or ')}.`, AmbiguousDates);
}
