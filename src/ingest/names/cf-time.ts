import { fromDay, type IsoDate } from '../../raster/calendar.js';
import { finiteNumber, type Items } from '../../raster/geotiff/metadata.js';

const SECONDS: Record<string, number> = {
  day: 86_400,
  hour: 3600,
  minute: 60,
  second: 1,
  millisecond: 1e-3,
  microsecond: 1e-6,
  nanosecond: 1e-9,
};
const UNITS = /^(\w+?)s? since (\d{1,4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d?)(?::(\d\d?))?)?/i;
/** AppEEARS says "julian", which counts the same days as ours between 1901 and 2099. */
const REAL_CALENDARS = /^(standard|gregorian|proleptic_gregorian|julian)$/i;

/** The date of a NetCDF band, from its place on a CF time axis. GeoTIFFs that GDAL made from NetCDF keep these items. */
export function cfDate(band: Items, image: Items): IsoDate | undefined {
  for (const [key, text] of band) {
    const axis = /^netcdf_dim_(.+)/.exec(key)?.[1];
    const units = axis && UNITS.exec(image.get(`${axis}#units`) ?? '');
    if (!units || !REAL_CALENDARS.test(image.get(`${axis}#calendar`) ?? 'standard')) continue;
    const [year, month, day, hour, minute, second] = units.slice(2).map((part) => Number(part ?? 0));
    const [unit, count] = [units[1].toLowerCase(), finiteNumber(text) ?? NaN];
    // Read "months" as calendar months, which is what writers mean, although CF defines them as twelfths of a year.
    const [months, seconds] = unit === 'month' ? [Math.floor(count), 0] : [0, count * SECONDS[unit]];
    const start = new Date(0).setUTCFullYear(year, month - 1 + months, months ? Math.min(day, 28) : day) / 1000;
    const days = Math.floor((start + hour * 3600 + minute * 60 + second + seconds + 0.5) / 86_400);
    if (days > 0 && days < 50_000) return fromDay(days);
  }
  return undefined;
}
