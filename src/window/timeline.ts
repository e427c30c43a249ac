import { VerdureError } from '../errors.js';
import type { Method } from '../methods/method.js';
import { compositeStart, datesBetween, type Calendar } from '../raster/calendar.js';
import type { Cube } from '../raster/cube.js';
import type { Delivery } from './delivery.js';
import { sceneKey, type CompositeRecord, type Manifest } from './manifest.js';
import type { SceneRecord } from './scene-record.js';

/** Ninety years of 8-day composites. Solving an archive holds all of a block's composites in memory. */
const MAX_COMPOSITES = 4096;

/** The calendar the tile is kept on once it takes this delivery. */
export function calendarFor(delivery: Delivery, manifest: Manifest | undefined, method: Method): Calendar {
  const given = delivery.calendar;
  if (!manifest) return given === 'irregular' && method.needsCalendar ? 'terra' : given;
  const stored = manifest.calendar;
  if (stored === 'irregular' && method.needsCalendar) {
    const cause = `Tile ${delivery.tile} is kept by acquisition date, but ${method.name} needs 16-day composites.`;
    throw new VerdureError('USAGE', `${cause} Keep --method ${manifest.method}, or use another --tile or store.`);
  }
  return stored === given || stored === 'irregular' || given === 'irregular' ? stored : '8-day';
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
