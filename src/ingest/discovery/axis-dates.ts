import { basename } from 'node:path';
import type { IsoDate } from '../../raster/calendar.js';
import { placesOnAxes } from '../names/cf-time.js';
import { PERIODS, type PeriodName } from '../names/date-pattern.js';
import { YEAR } from '../names/dates.js';
import type { Notes } from '../options.js';
import type { Candidate } from './candidates.js';

const AXIS_NAMES: [RegExp, PeriodName][] = [
  [/month/, 'month'],
  [/doy|day.?of.?(the.)?year/, 'doy'],
  [/dekad/, 'dekad'],
  [/week/, 'week'],
];

/** The period that an axis counts, and each band's number in it. GIMMS counts months by halves: 1, 1.5, 2. */
function periodsOf(name: string, values: number[]): [PeriodName | undefined, number[]] {
  const halves = values.map((value) => 2 * value - 1);
  const areHalves = /time|month/.test(name) && !values.every(Number.isInteger);
  return areHalves ? ['half', halves] : [AXIS_NAMES.find(([form]) => form.test(name))?.[1], values];
}

/** Date a NetCDF stack whose axis counts periods within the one year that the file's name gives. */
export function dateByAxisAndYear(series: Candidate[], notes: Notes): void {
  const { image } = series[0];
  const years = new Set(basename(image.label).match(new RegExp(String.raw`(?<!\d)${YEAR}(?!\d)`, 'g')));
  const places = series.map(({ band }) => placesOnAxes(image.bands[band - 1].items, image.items).at(0));
  if (years.size !== 1 || !places.every((place) => !!place) || places[0].units.includes('since')) return;
  const [year] = years;
  const [name, numbers] = periodsOf(
    `${places[0].axis} ${places[0].units}`,
    places.map(({ value }) => value),
  );
  if (!name || !numbers.every((number) => Number.isInteger(number) && number > 0 && number <= 366)) return;
  const dates: (IsoDate | undefined)[] = numbers.map((number) => PERIODS[name].start(Number(year), number));
  if (dates.includes(undefined)) return;
  series.forEach((candidate, at) => Object.assign(candidate, { date: dates[at], dateText: undefined }));
  const note = `A time axis with no origin is read by ${PERIODS[name].noun}, in the year of the file's name`;
  if (notes.warnings.some((warning) => warning.startsWith(note))) return;
  notes.warnings.push(`${note}: ${dates.at(-1)} for ${series.at(-1)!.label}. If that is wrong, give --dates FILE.`);
}
