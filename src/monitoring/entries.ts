// How one alert is opened, carried on and closed.
import { isDeepStrictEqual } from 'node:util';
import type { Size } from '../raster/blocks.js';
import { fromDay, type IsoDate } from '../raster/calendar.js';
import type { Entry, Extent } from './alert-state.js';
import { isOpen, type Alert } from './alert.js';
import { AlertClass } from './events.js';
import { geometryOf, type ToLonLat } from './geometry.js';
import { changeOf, hectaresOf, sum } from './groups.js';
import type { AlertMatch } from './lineage.js';
import type { AlertOptions } from './options.js';
import { outlineOf } from './outline.js';
import { shapeOf } from './shape.js';

export interface Context {
  tile: string;
  raster: Size;
  toLonLat?: ToLonLat;
  /** The newest composite of this update, and of the one before: empty when there was none. */
  date: IsoDate;
  lastDate: IsoDate;
  mostRuns: number;
  /** The ids in use. */
  ids: Set<string>;
  options: AlertOptions;
}

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

/** The entry for a line as it is now. */
export function entryFor({ groups, entry: old }: AlertMatch, context: Context): Entry {
  const { tile, raster, toLonLat, date, lastDate, options } = context;
  const parts = groups.flatMap((group) => group.parts);
  const [{ alertClass }] = groups;
  const change = changeOf(parts, options);
  const shape = shapeOf(parts, context.mostRuns);
  const draw = (): Alert['geometry'] =>
    toLonLat ? geometryOf(outlineOf(shape, raster), toLonLat, raster.width) : null;
  // What the last update did not know of is news of this one, whichever composite it rests on.
  const learntOn = (day: number): IsoDate => (fromDay(day) > lastDate ? fromDay(day) : date);

  const kind = change.magnitude < 0 ? 'loss' : 'gain';
  const status =
    alertClass === AlertClass.past ? 'ended' : alertClass === AlertClass.confirmed ? 'confirmed' : 'provisional';
  const isSameStatus = old?.alert.status === status;
  const [column, row] = [shape.box.x + shape.runs[1], shape.box.y].map((cell) => cell * shape.scale);
  const name = `${tile}-${kind}-${learntOn(change.onset).replaceAll('-', '')}-${column}-${row}`;
  const alert: Alert = {
    id: old?.alert.id ?? claim(name, context.ids),
    tile,
    kind,
    status,
    onset: isSameStatus ? old.alert.onset : fromDay(change.onset),
    confirmedOn: status === 'provisional' ? null : (old?.alert.confirmedOn ?? learntOn(change.confirmed)),
    closedOn: status === 'ended' ? fromDay(change.closed) : null,
    updatedOn: old?.alert.updatedOn ?? date,
    mergedInto: null,
    pixels: sum(groups, ({ pixels }) => pixels),
    hectares: rounded(hectaresOf(parts), 4) || null,
    magnitude: rounded(change.magnitude, 3),
    confidence: rounded(change.confidence, 2),
    geometry: old && isDeepStrictEqual(shape, old.shape) ? old.alert.geometry : draw(),
  };
  if (!isDeepStrictEqual(alert, old?.alert)) alert.updatedOn = date;

  const { sent = 0, announced = 0 } = old ?? {};
  const greatest = isSameStatus ? (old.peak ?? extentOf(old.alert)) : undefined;
  const peak = greatest && greatest.pixels > alert.pixels ? greatest : undefined;
  const entry: Entry = isOpen(alert) ? { alert, sent, announced, shape, peak } : { alert, sent, announced };
  // The past events of a first run are history, and no news.
  if (!isSameStatus) return isOpen(alert) || lastDate ? announce(entry, 'status') : entry;
  const hasGrown = alert.pixels - announced >= Math.max(options.growth * announced, options.minPixels);
  return hasGrown ? announce(entry, 'growth') : entry;
}

/** An alert that has no pixels of its own left. It is listed as it was at its greatest. */
export function close({ alert, sent, announced, peak }: Entry, date: IsoDate, mergedInto: string | null): Entry {
  const status = alert.status === 'confirmed' ? 'ended' : 'withdrawn';
  const closed: Alert = { ...alert, ...peak, status, closedOn: date, updatedOn: date, mergedInto };
  return announce({ alert: closed, sent, announced }, 'status');
}

function announce(entry: Entry, news: Entry['news']): Entry {
  return { ...entry, news, sent: entry.sent + 1, announced: entry.alert.pixels };
}

function extentOf({ pixels, hectares, magnitude, confidence, geometry }: Alert): Extent {
  return { pixels, hectares, magnitude, confidence, geometry };
}

function claim(name: string, ids: Set<string>): string {
  let id = name;
  for (let number = 2; ids.has(id); number++) id = `${name}-${number}`;
  ids.add(id);
  return id;
}
