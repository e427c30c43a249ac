/** The rules that put dated scenes on a calendar. Tiles, points and evaluation all follow them. */
import type { Size } from '../raster/blocks.js';
import { compositeStart, datesBetween, isOnCalendar, perYear, toDay } from '../raster/calendar.js';
import type { Calendar, IsoDate } from '../raster/calendar.js';
import { planeOf, type Cube, type Plane } from '../raster/cube.js';
import { emptyPlane, mergeScenes } from './merge.js';

/** Ninety years of 8-day composites. Solving an archive holds all of a block's composites in memory. */
export const MAX_COMPOSITES = 4096;

/** The coarsest first, since the 8-day calendar holds the other two. */
export const REGULAR_CALENDARS = ['terra', 'aqua', '8-day'] as const;

/** The coarsest calendar that has all these dates. */
export const fittingCalendar = (dates: readonly IsoDate[]): Calendar =>
  REGULAR_CALENDARS.find((calendar) => dates.every((date) => isOnCalendar(calendar, date))) ?? 'irregular';

/** The calendar that a series is kept on. A method that needs one gets irregular dates as Terra's composites. */
export const keptCalendar = (own: Calendar, needsCalendar: boolean): Calendar =>
  own === 'irregular' && needsCalendar ? 'terra' : own;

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
