// How one alert is opened, updated and closed.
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
  /** The newest composite of this update, and of the previous one. `lastDate` is empty on the first update. */
  date: IsoDate;
  lastDate: IsoDate;
  maxRuns: number;
  /** The ids in use. */
  ids: Set<string>;
  options: AlertOptions;
}

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

/** Make the up-to-date entry for a match, and decide whether to send a message about it. */
export function entryFor({ groups, entry: old }: AlertMatch, context: Context): Entry {
  const { tile, raster, toLonLat, date, lastDate, options } = context;
  const parts = groups.flatMap((group) => group.parts);
  const [{ alertClass }] = groups;
  const change = changeOf(parts, options);
  const shape = shapeOf(parts, context.maxRuns);
  const draw = (): Alert['geometry'] =>
    toLonLat ? geometryOf(outlineOf(shape, raster), toLonLat, raster.width) : null;
  // If the previous update covered `day` but did not see the change, date it to this update instead.
  const detectedOn = (day: number): IsoDate => (fromDay(day) > lastDate ? fromDay(day) : date);

  const kind = change.magnitude < 0 ? 'loss' : 'gain';
  const status =
    alertClass === AlertClass.past ? 'ended' : alertClass === AlertClass.confirmed ? 'confirmed' : 'provisional';
  const isSameStatus = old?.alert.status === status;
  const [column, row] = [shape.box.x + shape.runs[1], shape.box.y].map((cell) => cell * shape.scale);
  const name = `${tile}-${kind}-${detectedOn(change.onset).replaceAll('-', '')}-${column}-${row}`;
  const alert: Alert = {
    id: old?.alert.id ?? uniqueId(name, context.ids),
    tile,
    kind,
    status,
    onset: isSameStatus ? old.alert.onset : fromDay(change.onset),
    confirmedOn: status === 'provisional' ? null : (old?.alert.confirmedOn ?? detectedOn(change.confirmed)),
    closedOn: status === 'ended' ? fromDay(change.closed) : null,
    updatedOn: old?.alert.updatedOn ?? date,
    mergedInto: null,
    pixels: sum(groups, ({ pixels }) => pixels),
    hectares: rounded(hectaresOf(parts), 4) || null,
    magnitude: rounded(change.magnitude, 3),
    confidence: rounded(change.confidence, 2),
    scope: null,
    geometry: old && isDeepStrictEqual(shape, old.shape) ? old.alert.geometry : draw(),
  };
  if (!isDeepStrictEqual(alert, old?.alert)) alert.updatedOn = date;

  const { sent = 0, announced = 0 } = old ?? {};
  const greatest = isSameStatus ? (old.peak ?? extentOf(old.alert)) : undefined;
  const peak = greatest && greatest.pixels > alert.pixels ? greatest : undefined;
  const entry: Entry = isOpen(alert) ? { alert, sent, announced, shape, peak } : { alert, sent, announced };
  // On the first update, events that have already ended are listed, but no message is sent.
  if (!isSameStatus) return isOpen(alert) || lastDate ? announce(entry, 'status') : entry;
  const hasGrown = alert.pixels - announced >= Math.max(options.growth * announced, options.minPixels);
  return hasGrown ? announce(entry, 'growth') : entry;
}

/** Close an alert that has no pixels of its own left. It is listed with its greatest extent. */
export function close({ alert, sent, announced, peak }: Entry, date: IsoDate, mergedInto: string | null): Entry {
  const status = alert.status === 'confirmed' ? 'ended' : 'withdrawn';
  const closed: Alert = { ...alert, ...peak, status, closedOn: date, updatedOn: date, mergedInto };
  return announce({ alert: closed, sent, announced }, 'status');
}

function announce(entry: Entry, reason: Entry['news']): Entry {
  return { ...entry, news: reason, sent: entry.sent + 1, announced: entry.alert.pixels };
}

function extentOf({ pixels, hectares, magnitude, confidence, geometry }: Alert): Extent {
  return { pixels, hectares, magnitude, confidence, geometry };
}

function uniqueId(name: string, ids: Set<string>): string {
  let id = name;
  for (let number = 2; ids.has(id); number++) id = `${name}-${number}`;
  ids.add(id);
  return id;
}
