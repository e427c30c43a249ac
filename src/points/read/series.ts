import { VerdureError } from '../../errors.js';
import { compositeStart, datesBetween, fromDay, perYear, toDay, type Calendar } from '../../raster/calendar.js';
import { isObserved, NODATA, planeOf, type Cube } from '../../raster/cube.js';
import { groupBy } from '../../util/collections.js';
import { keptCalendar, MAX_COMPOSITES, REGULAR_CALENDARS } from '../../window/compositing.js';
import { emptyPlane, mergeScenes } from '../../window/merge.js';
import type { Readings } from './read.js';
import { quoted } from './sheet.js';

/** A site's composites. */
export interface Series {
  site: string;
  /** 1 x 1. Its values are NODATA wherever they are not observations. */
  cube: Cube;
  /** The table's value for each composite, even under cloud, and its day. The day is 0 when there is no row. */
  input: Int16Array;
  inputDays: Int32Array;
}

export interface Placing {
  series: Series;
  /** The calendar that the site's own dates are on. */
  calendar: Calendar;
  /** Counts of clear values replaced by a better or higher one, from the same day or another day of the composite. */
  displaced: { sameDay: number; otherDay: number };
}

/** A series is put on a calendar if at least this share of its dates are on it. */
const NEARLY_ALL = 0.9;

/** Memoize a date calculation, which is slow and repeats across sites. The cache stays small: about 20,000 days. */
function memoize(work: (calendar: Calendar, day: number) => number): typeof work {
  const cache: Partial<Record<Calendar, Map<number, number>>> = {};
  return (calendar, day) => {
    const days = (cache[calendar] ??= new Map<number, number>());
    return days.get(day) ?? days.set(day, work(calendar, day)).get(day)!;
  };
}

const startOf = memoize((calendar, day) => toDay(compositeStart(calendar, fromDay(day))));
const nextAfter = memoize((calendar, day) =>
  toDay(datesBetween(calendar as '8-day', fromDay(day), fromDay(day + 16))[1]),
);

function calendarOf(days: number[]): Calendar {
  const shares = REGULAR_CALENDARS.map(
    (calendar) => days.filter((day) => startOf(calendar, day) === day).length / days.length,
  );
  return (
    REGULAR_CALENDARS[shares.indexOf(1)] ??
    REGULAR_CALENDARS[shares.findIndex((share) => share >= NEARLY_ALL)] ??
    'irregular'
  );
}

/** Put a site's rows on its calendar. Irregular dates are composited to Terra's when the method needs a calendar. */
export function placeReadings(site: string, { days, values, flags }: Readings, needsCalendar: boolean): Placing {
  const distinct = [...new Set(days)].sort((a, b) => a - b);
  const calendar = calendarOf(distinct);
  const kept = keptCalendar(calendar, needsCalendar);
  const starts = kept === 'irregular' ? distinct : [startOf(kept, distinct[0])];
  for (const last = startOf(kept, distinct.at(-1)!); starts.at(-1)! < last;)
    starts.push(nextAfter(kept, starts.at(-1)!));
  if (starts.length > MAX_COMPOSITES) {
    const cause = `Site ${quoted(site)} has ${starts.length} dates, and the limit is ${MAX_COMPOSITES}.`;
    throw new VerdureError('INPUT', `${cause} Use --method st-tensor, which composites them to 16 days.`);
  }

  const cube: Cube = { width: 1, height: 1, days: starts, perYear: perYear(kept), ...emptyPlane(starts.length) };
  const inputDays = new Int32Array(starts.length);
  const displaced = { sameDay: 0, otherDay: 0 };
  const rowsIn = groupBy(days.keys(), (row) => startOf(kept, days[row]));
  starts.forEach((start, t) => {
    const rows = rowsIn.get(start);
    if (!rows) return;
    let [best] = rows;
    if (rows.length > 1) {
      const planes = rows.map((row) => ({ values: Int16Array.of(values[row]), flags: Uint8Array.of(flags[row]) }));
      mergeScenes(planes, planeOf(cube, t));
      rows.sort((a, b) => days[a] - days[b]);
      best = rows.find((row) => values[row] === cube.values[t] && flags[row] === cube.flags[t])!;
      for (const row of rows) {
        if (isObserved(flags[row]) && values[row] !== values[best])
          displaced[days[row] === days[best] ? 'sameDay' : 'otherDay']++;
      }
    }
    cube.values[t] = values[best];
    cube.flags[t] = flags[best];
    inputDays[t] = days[best];
  });
  const input = cube.values;
  cube.values = input.map((value, t) => (isObserved(cube.flags[t]) ? value : NODATA));
  return { series: { site, cube, input, inputDays }, calendar, displaced };
}
