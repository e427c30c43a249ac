import type { Method } from '../methods/method.js';
import type { Size } from '../raster/blocks.js';
import {
  compositeStart,
  datesBetween,
  fromDay,
  perYear,
  toDay,
  type Calendar,
  type IsoDate,
} from '../raster/calendar.js';
import { planeOf, type Cube, type Plane } from '../raster/cube.js';
import { emptyPlane, mergeScenes } from '../window/merge.js';

/**
 * Merge images, given in date order, into a cube on `calendar`, as a tile's window would hold them.
 * `places` gives, for each image, the index of its composite.
 */
export function composite(
  images: readonly { date: IsoDate; plane: Plane }[],
  { width, height }: Size,
  calendar: Calendar,
): { cube: Cube; places: number[] } {
  const starts = images.map(({ date }) => compositeStart(calendar, date));
  const dates =
    calendar === 'irregular' ? [...new Set(starts)] : datesBetween(calendar, starts[0], starts[starts.length - 1]);
  const empty = emptyPlane(dates.length * width * height);
  const cube = { width, height, days: dates.map(toDay), perYear: perYear(calendar), ...empty };
  const indices = new Map(dates.map((date, t) => [date, t]));
  const places = starts.map((start) => indices.get(start)!);
  images.forEach(({ plane }, at) => {
    const target = planeOf(cube, places[at]);
    mergeScenes(places[at] === places[at - 1] ? [target, plane] : [plane], target);
  });
  return { cube, places };
}

/** A copy of a cube as a method is given it: irregular images become 16-day composites if it needs a calendar. */
export function onCalendarOf({ needsCalendar }: Method, cube: Cube): { cube: Cube; places: number[] } {
  if (cube.perYear > 0 || !needsCalendar) {
    return { cube: { ...cube, values: cube.values.slice(), flags: cube.flags.slice() }, places: [...cube.days.keys()] };
  }
  const images = cube.days.map((day, t) => ({ date: fromDay(day), plane: planeOf(cube, t) }));
  return composite(images, cube, 'terra');
}
