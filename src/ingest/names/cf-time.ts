import { fromDay, fromYearDay, toDay, type IsoDate } from '../../raster/calendar.js';
import { finiteNumber, type Items } from '../../raster/geotiff/metadata.js';
import { calendarDate, ordinalDate } from './dates.js';

const DAY = 86_400;
const SECONDS: [RegExp, number][] = [
  [/^weeks?$/, 7 * DAY],
  [/^(d|days?)$/, DAY],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^min(ute)?s?$/, 60],
  [/^(s|sec(ond)?s?)$/, 1],
  [/^(ms|millisec(ond)?s?)$/, 1e-3],
  [/^(us|microsec(ond)?s?)$/, 1e-6],
  [/^(ns|nanosec(ond)?s?)$/, 1e-9],
];
const UNITS = /^(\w+) +since +(\d{1,4})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?(?!\d)(?:[ t]+(\d\d?):(\d\d?)(?::(\d\d?))?)?/;
const [FIRST_YEAR, LAST_YEAR] = [1970, 2100];

/** A calendar, as the number of the first day of a month (from 0). Its day 0 may be any day. */
type Calendar = (year: number, month: number) => number;

const MONTH_STARTS = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const gregorian: Calendar = (year, month) => new Date(0).setUTCFullYear(year, month, 1) / (1000 * DAY);
const noLeap: Calendar = (year, month) => 365 * year + MONTH_STARTS[month];
const allLeap: Calendar = (year, month) => noLeap(year, month) + year + (month > 1 ? 1 : 0);
/** Numbered like `gregorian`, so that 5 October 1582 here is 15 October there. */
const julian: Calendar = (year, month) => noLeap(year, month) + Math.floor((year - (month > 1 ? 0 : 1)) / 4) - 719_529;
const standard: Calendar = (year, month) => (12 * year + month < 12 * 1582 + 9 ? julian : gregorian)(year, month);
const CALENDARS = new Map<string, Calendar>([
  ['standard', standard],
  ['gregorian', standard],
  ['proleptic_gregorian', gregorian],
  ['julian', julian],
  ['noleap', noLeap],
  ['no_leap', noLeap],
  ['365_day', noLeap],
  ['all_leap', allLeap],
  ['366_day', allLeap],
  ['360_day', (year, month) => 360 * year + 30 * month],
]);

/** The real date with this year, month (from 0) and day. A day that only a model has, 30 February, ends its month. */
function realDate(year: number, month: number, day: number): IsoDate | undefined {
  if (!(year >= FIRST_YEAR && year <= LAST_YEAR)) return undefined;
  return fromDay(Math.min(gregorian(year, month) + day - 1, gregorian(year, month + 1) - 1));
}

function dateOfDay(calendar: Calendar, day: number): IsoDate | undefined {
  let year = FIRST_YEAR - 1;
  while (year <= LAST_YEAR && calendar(year + 1, 0) <= day) year++;
  const month = MONTH_STARTS.findLastIndex((_, at) => calendar(year, at) <= day);
  return realDate(year, month, day - calendar(year, month) + 1);
}

/** The date `count` units after an origin, as in "days since 2000-01-01". */
function dateSince(count: number, units: RegExpExecArray, calendar: Calendar): IsoDate | undefined {
  const [year, month, day, hour, minute, second] = units.slice(2).map((part, at) => Number(part ?? (at < 3 ? 1 : 0)));
  // Read months and years as the calendar's, which is what writers mean, although CF gives them a fixed length.
  const perUnit = /^months?$/.test(units[1]) ? 1 : /^(common_)?years?$/.test(units[1]) ? 12 : 0;
  if (perUnit) {
    const elapsed = count * perUnit + 1e-6;
    const months = 12 * year + month - 1 + Math.floor(elapsed);
    const days = Math.floor(30 * (elapsed - Math.floor(elapsed)));
    return realDate(Math.floor(months / 12), months % 12, day + days);
  }
  const seconds = count * (SECONDS.find(([name]) => name.test(units[1]))?.[1] ?? NaN);
  const days = Math.floor((hour * 3600 + minute * 60 + second + seconds + 0.5) / DAY);
  return dateOfDay(calendar, calendar(year, month - 1) + day - 1 + days);
}

/** A time with no origin: 20200117 as CDO writes it, 2020017, or the decimal year 2020.04. */
function absoluteDate(value: number): IsoDate | undefined {
  const digits = String(Math.floor(value));
  const [year, rest] = [Number(digits.slice(0, 4)), digits.slice(4)];
  if (!(year >= FIRST_YEAR && year <= LAST_YEAR)) return undefined;
  if (rest.length === 3) return ordinalDate(year, +rest);
  if (rest.length === 2 || rest.length === 4) return calendarDate(year, +rest.slice(0, 2), +(rest.slice(2) || 1));
  const days = toDay(`${year + 1}-01-01`) - toDay(`${year}-01-01`);
  return rest ? undefined : fromYearDay(year, 1 + Math.round((value - year) * days));
}

/** A band's place on each axis besides rows and columns. GeoTIFFs that GDAL made from NetCDF keep these items. */
export function placesOnAxes(band: Items, image: Items) {
  return [...band].flatMap(([key, text]) => {
    const axis = /^netcdf_dim_(.+)/.exec(key)?.[1];
    const [units, calendar] = ['units', 'calendar'].map((name) => (image.get(`${axis}#${name}`) ?? '').toLowerCase());
    return axis ? { axis, value: finiteNumber(text) ?? NaN, units, calendar } : [];
  });
}

/** The date of a NetCDF band, from its place on a time axis in any CF calendar. */
export function cfDate(band: Items, image: Items): IsoDate | undefined {
  for (const { axis, value, units, calendar: name } of placesOnAxes(band, image)) {
    const [origin, calendar] = [UNITS.exec(units), CALENDARS.get(name || 'standard')];
    const isAbsolute = /time|date|year/.test(axis) && /^$|^(day|month) as |^(decimal.)?years?$|^yyyy/.test(units);
    const date = origin ? calendar && dateSince(value, origin, calendar) : isAbsolute && absoluteDate(value);
    if (date) return date;
  }
  return undefined;
}
