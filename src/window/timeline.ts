import { VerdureError } from '../errors.js';
import type { Method } from '../methods/method.js';
import { compositeStart, datesBetween, type Calendar } from '../raster/calendar.js';
import type { Cube } from '../raster/cube.js';
import { fittingCalendar, keptCalendar, MAX_COMPOSITES } from './compositing.js';
import type { Delivery } from './delivery.js';
import { sceneKey, type CompositeRecord, type Manifest } from './manifest.js';
import type { SceneRecord } from './scene-record.js';

/**
 * The calendar the tile is kept on once it takes this delivery. As far as its composites can stay where they are, it is
 * the calendar that all its scenes would have had in one delivery.
 */
export function calendarFor(delivery: Delivery, manifest: Manifest | undefined, method: Method): Calendar {
  const { calendarBasis: basis, scenes } = delivery;
  const dates = scenes.map(({ date }) => date);
  const needsCalendar = !!method.needsCalendar;
  // A lone date is on a calendar by chance one time in eight, so it is put on one only if the method needs that.
  const given = basis === 'open' && (manifest || needsCalendar) ? fittingCalendar(dates) : delivery.calendar;
  if (!manifest) return keptCalendar(given, needsCalendar);

  const calendar = calendarAfter(manifest, given, delivery, needsCalendar);
  if (calendar !== 'irregular' || !needsCalendar) return calendar;
  const cause = `Tile ${delivery.tile} is kept by acquisition date, but ${method.name} needs 16-day composites.`;
  throw new VerdureError('USAGE', `${cause} Keep --method ${manifest.method}, or use another --tile or store.`);
}

/** Whether any scene lies in a composite that starts on another day. */
export const hasMergedDates = (composites: readonly CompositeRecord[]): boolean =>
  composites.some(({ date, scenes }) => scenes.some((scene) => scene.date !== date));

function calendarAfter(manifest: Manifest, given: Calendar, delivery: Delivery, needsCalendar: boolean): Calendar {
  const { calendar: stored, composites } = manifest;
  // Scenes that were merged into a composite of another date cannot be taken apart again.
  if (stored === given || hasMergedDates(composites)) return stored;
  const held = composites.map(({ date }) => date);
  if (given === 'irregular') {
    // A satellite that passes every 8 or 16 days can stay on a calendar until the year ends.
    const byChance = delivery.product === 'index' && held[0]?.slice(0, 4) === held.at(-1)?.slice(0, 4);
    return byChance && !needsCalendar ? given : stored;
  }
  if (stored !== 'irregular') return '8-day';
  const dates = [...new Set([...held, ...delivery.scenes.map(({ date }) => date)])];
  // A tile that began with a lone date gets its calendar with the second.
  if (held.length > 1 || dates.length < 2) return stored;
  const fitting = fittingCalendar(dates);
  return fitting === given || fitting === 'irregular' ? fitting : '8-day';
}

/** The tile's composites with `scenes` placed among them by date, and an empty one for each date skipped. */
export function placeScenes(
  tile: string,
  calendar: Calendar,
  held: readonly CompositeRecord[],
  scenes: readonly SceneRecord[],
): CompositeRecord[] {
  const byDate = new Map(held.map((composite) => [composite.date, composite]));
  for (const scene of scenes) {
    const date = compositeStart(calendar, scene.date);
    const others = byDate.get(date)?.scenes.filter((other) => sceneKey(other) !== sceneKey(scene)) ?? [];
    const sorted = [...others, scene].sort((a, b) => (sceneKey(a) < sceneKey(b) ? -1 : 1));
    byDate.set(date, { ...byDate.get(date), date, scenes: sorted });
  }
  const known = [...byDate.keys()].sort();
  const dates = calendar === 'irregular' ? known : datesBetween(calendar, known[0], known[known.length - 1]);
  if (dates.length > MAX_COMPOSITES) {
    const cause = `Tile ${tile} would hold ${dates.length} composites, and the limit is ${MAX_COMPOSITES}.`;
    throw new VerdureError('INPUT', `${cause} Split the series between tiles with --tile.`);
  }
  return dates.map((date) => byDate.get(date) ?? { date, scenes: [] });
}

/** The index of the first composite within `years` of composite `t`. */
export function windowStart({ days, perYear }: Pick<Cube, 'days' | 'perYear'>, t: number, years: number): number {
  return perYear > 0 ? Math.max(0, t + 1 - years * perYear) : days.findIndex((day) => day > days[t] - years * 365.25);
}
