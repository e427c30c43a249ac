import { VerdureError } from '../../errors.js';
import type { IsoDate } from '../../raster/calendar.js';
import { calendarDate, isoWeekStart, MONTH_STARTS, ordinalDate, type NameDate } from './dates.js';

/** Periods that are numbered through the year, from 1. */
interface Period {
  /** What one is called in messages. */
  noun: string;
  /** How many a year has. Some years have one more day, and some providers count the last day or two as week 53. */
  perYear: number;
  /** For a period that divides the month: how many a month has. With {month}, it is numbered within the month. */
  perMonth?: number;
  start: (year: number, number: number) => IsoDate | undefined;
}

const ofDays = (noun: string, days: number, perYear: number): Period => {
  return { noun, perYear, start: (year, number) => ordinalDate(year, 1 + days * (number - 1)) };
};

const ofMonth = (noun: string, days: number, perMonth: number): Period => ({
  noun,
  perYear: 12 * perMonth,
  perMonth,
  start: (year, number) => calendarDate(year, Math.ceil(number / perMonth), 1 + days * ((number - 1) % perMonth)),
});

export const PERIODS = {
  doy: ofDays('day of the year', 1, 365),
  week: ofDays('week', 7, 52),
  isoweek: { noun: 'ISO week', perYear: 52, start: isoWeekStart } as Period,
  '5day': ofDays('5-day composite', 5, 73),
  '8day': ofDays('8-day composite', 8, 46),
  '10day': ofDays('10-day composite', 10, 37),
  '16day': ofDays('16-day composite', 16, 23),
  month: ofMonth('month', 0, 1),
  half: ofMonth('half month', 15, 2),
  dekad: ofMonth('dekad', 10, 3),
  pentad: ofMonth('pentad', 5, 6),
};
export type PeriodName = keyof typeof PERIODS;
export type Field = PeriodName | 'year' | 'yy' | 'day';

/** What a name says under a pattern. */
export interface PatternDate extends NameDate {
  /** Where in the name the pattern's first field starts. */
  index: number;
  year: number;
  /** The number of the period within its year. 0 for a pattern with {day}, or with only a year. */
  number: number;
}

/** A parsed `--date-pattern`. */
export interface DatePattern {
  text: string;
  period?: PeriodName;
  /** Undefined if the name does not match. In a path, the match nearest to the end counts. */
  read(name: string): PatternDate | undefined;
}

const FIELDS: string[] = ['year', 'yy', 'day', ...Object.keys(PERIODS)];
const STRFTIME: Record<string, Field> = {
  Y: 'year',
  y: 'yy',
  m: 'month',
  b: 'month',
  B: 'month',
  d: 'day',
  j: 'doy',
  V: 'isoweek',
};
/** Each wildcard multiplies the work of a failed match, so both are limited. */
const [MAX_LENGTH, MAX_WILDCARDS] = [200, 2];
/** Only the end of a longer name is searched. */
const MAX_NAME = 400;

function patternError(text: string, cause: string): VerdureError {
  const advice = `Write it like 'ndvi_{year}_{dekad}', from ${FIELDS.map((field) => `{${field}}`).join(' ')} and *.`;
  return new VerdureError('INPUT', `--date-pattern ${JSON.stringify(text.slice(0, MAX_LENGTH))} ${cause}. ${advice}`);
}

/** The period that a pattern counts. Throws `INPUT` unless its fields make up exactly one date. */
function checkFields(text: string, fields: string[]): PeriodName | undefined {
  const unknown = fields.find((field) => !FIELDS.includes(field));
  if (unknown !== undefined) throw patternError(text, `has the unknown field {${unknown.replace(/\s/g, ' ')}}`);
  const rest = fields.filter((field) => field !== 'year' && field !== 'yy');
  if (fields.length - rest.length !== 1) throw patternError(text, 'needs one {year} or {yy}');
  const [finest = 'month', extra] = rest.filter((_, at) => at !== rest.indexOf('month')) as (PeriodName | 'day')[];
  const fits = rest.includes('month') ? finest === 'day' || PERIODS[finest].perMonth : finest !== 'day';
  if (extra || !fits || (finest === 'month' && rest.length > 1)) {
    throw patternError(text, 'has fields that do not make one date');
  }
  return finest === 'day' || rest.length === 0 ? undefined : finest;
}

/** The digits of a field. One that runs into the next field has a fixed width, and any other may be padded or not. */
function digitsOf(field: Field, isFixed: boolean, inMonth: boolean): string {
  if (field === 'year') return String.raw`(?:19[7-9]\d|20\d\d)`;
  if (field === 'yy') return String.raw`\d\d`;
  const width = field === 'doy' ? 3 : inMonth && field !== 'month' && field !== 'day' ? 1 : 2;
  const digits = isFixed ? String.raw`\d{${width}}` : String.raw`\d{1,3}`;
  if (field === 'month') return `${digits}|(?:${MONTH_STARTS.join('|')})(?:r?uary|ch|il|e|y|ust|t?ember|t|ober)?`;
  return field === 'half' && inMonth ? `${digits}|[ab]` : digits;
}

function numberOf(text: string): number {
  if (/^\d/.test(text)) return Number(text);
  const letters = text.slice(0, 3).toLowerCase();
  return 1 + (letters.length === 1 ? 'ab' : MONTH_STARTS).indexOf(letters);
}

function dateOf(values: Partial<Record<Field, number>>, name?: PeriodName) {
  const { yy = 0, month, day = 1 } = values;
  const year = values.year ?? yy + (yy < 70 ? 2000 : 1900);
  if (!name) return { year, number: 0, date: calendarDate(year, month ?? 1, day) };
  const { perMonth = 0, start } = PERIODS[name];
  const own = values[name]!;
  const inMonth = month !== undefined && name !== 'month';
  const number = inMonth ? (month - 1) * perMonth + own : own;
  return {
    year,
    number,
    date: own > 0 && number > 0 && !(inMonth && own > perMonth) ? start(year, number) : undefined,
  };
}

/** Parse a pattern such as `P{year}{week}`. Throws `INPUT` if it is malformed. */
export function parseDatePattern(text: string): DatePattern {
  // Windows's command prompt passes single quotes on.
  const plain = text.replace(/^'(.*)'$/, '$1').replace(/%([YymbBdjV])/g, (_, code: string) => `{${STRFTIME[code]}}`);
  if (plain.length > MAX_LENGTH) throw patternError(text, `is over ${MAX_LENGTH} characters long`);
  if (plain.split('*').length > MAX_WILDCARDS + 1) throw patternError(text, `has more than ${MAX_WILDCARDS} of *`);
  // Literal text and field names alternate, starting and ending with text.
  const parts = plain.replace(/^\*|\*$/g, '').split(/\{([^{}]*)\}/);
  const fields = parts.filter((_, at) => at % 2 === 1).map((field) => field.toLowerCase()) as Field[];
  const period = checkFields(text, fields);
  const pieces = parts.map((part, at) => {
    if (at % 2 === 0) return part.replace(/[\\^$.+?()[\]{}|]/g, '\\$&').replaceAll('*', '.*?');
    const [before, after] = [parts[at - 1], parts[at + 1]];
    const [joinsLast, joinsNext] = [
      /\d$/.test(before) || (!before && at > 1),
      /^\d/.test(after) || (!after && at < parts.length - 2),
    ];
    const digits = digitsOf(fields[(at - 1) / 2], joinsNext, fields.includes('month'));
    return `${joinsLast ? '' : '(?<!\\d)'}(${digits})${joinsNext ? '' : '(?!\\d)'}`;
  });
  const form = new RegExp(pieces.join(''), 'iyd');

  function read(whole: string): PatternDate | undefined {
    const name = whole.slice(-MAX_NAME);
    const segments = [0, ...[...name.matchAll(/\//g)].map(({ index }) => index + 1), name.length];
    for (let segment = segments.length - 2; segment >= 0; segment--) {
      for (let at = segments[segment]; at < segments[segment + 1]; at++) {
        form.lastIndex = at;
        const match = form.exec(name);
        if (!match) continue;
        const values = Object.fromEntries(fields.map((field, place) => [field, numberOf(match[place + 1])]));
        return { text: match[0], index: match.indices![1][0] + whole.length - name.length, ...dateOf(values, period) };
      }
    }
    return undefined;
  }
  return { text, period, read };
}

/** The flag as it can be pasted into a shell. */
export const patternFlag = (text: string): string => `--date-pattern '${text}'`;
