// How one alert is opened, updated and closed.
import { isDeepStrictEqual } from 'node:util';
import type { Size } from '../raster/blocks.js';
import { fromDay, toDay, type IsoDate } from '../raster/calendar.js';
import type { Entry, Extent } from './alert-state.js';
import { isOpen, type Alert } from './alert.js';
import { AlertClass } from './events.js';
import { geometryOf, type ToLonLat } from './geometry.js';
import { changeOf, hectaresOf, sum } from './groups.js';
import type { AlertMatch } from './lineage.js';
import type { AlertOptions } from './options.js';
import { outlineOf } from './outline.js';
import { boundsOfEntry, unite } from './same-event.js';
import { boundsOf, shapeOf } from './shape.js';
import type { scopesIn } from './surroundings.js';

/** An alert's scope is settled this long after its confirmation. Later, its surroundings may recover before it does. */
const SCOPE_DAYS = 32;

export interface Context {
  tile: string;
  raster: Size;
  toLonLat?: ToLonLat;
  /** The newest composite of this update, and of the previous one. `lastDate` is empty on the first update. */
  date: IsoDate;
  lastDate: IsoDate;
  /** Whether the whole history was judged again. An alert then keeps only its id and its count of messages. */
  rejudged?: boolean;
  scopeOf: ReturnType<typeof scopesIn>;
  maxRuns: number;
  /** The ids in use. */
  ids: Set<string>;
  options: AlertOptions;
}

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

/** Make the up-to-date entry for a match, and decide whether to send a message about it. */
export function entryFor({ groups, entry: old }: AlertMatch, context: Context): Entry {
  const { tile, raster, toLonLat, date, lastDate, rejudged, options } = context;
  const parts = groups.flatMap((group) => group.parts);
  const [{ alertClass }] = groups;
  // A revision may leave a confirmed alert's pixels provisional again. The alert then stands as it is.
  if (old?.alert.status === 'confirmed' && alertClass === AlertClass.alerted && !rejudged) {
    return { ...old, news: undefined };
  }
  const change = changeOf(parts, options);
  const shape = shapeOf(parts, context.maxRuns);
  const draw = (): Alert['geometry'] =>
    toLonLat ? geometryOf(outlineOf(shape, raster), toLonLat, raster.width) : null;
  // If the previous update covered `day` but did not see the change, date it to this update's new composite instead.
  const hasNewComposite = date > lastDate && !rejudged;
  const detectedOn = (day: number): IsoDate => (hasNewComposite && fromDay(day) <= lastDate ? date : fromDay(day));

  const kind = change.magnitude < 0 ? 'loss' : 'gain';
  const status =
    alertClass === AlertClass.past ? 'ended' : alertClass === AlertClass.confirmed ? 'confirmed' : 'provisional';
  const isSameStatus = old?.alert.status === status;
  const kept = isSameStatus && !rejudged ? old : undefined;
  const scopeDay = status === 'provisional' ? toDay(date) : change.confirmed + SCOPE_DAYS;
  const isSettled = status !== 'provisional' && toDay(kept?.alert.confirmedOn ?? date) + SCOPE_DAYS <= toDay(lastDate);
  const [column, row] = [shape.box.x + shape.runs[1], shape.box.y].map((cell) => cell * shape.scale);
  const name = `${tile}-${kind}-${detectedOn(change.onset).replaceAll('-', '')}-${column}-${row}`;
  const alert: Alert = {
    id: old?.alert.id ?? uniqueId(name, context.ids),
    tile,
    kind,
    status,
    onset: kept?.alert.onset ?? fromDay(change.onset),
    confirmedOn: status === 'provisional' ? null : (kept?.alert.confirmedOn ?? detectedOn(change.confirmed)),
    closedOn: status === 'ended' ? fromDay(change.closed) : null,
    updatedOn: old && old.alert.updatedOn < date ? old.alert.updatedOn : date,
    mergedInto: null,
    pixels: sum(groups, ({ pixels }) => pixels),
    hectares: rounded(hectaresOf(parts), 4) || null,
    magnitude: rounded(change.magnitude, 3),
    confidence: rounded(change.confidence, 2),
    scope: (isSettled ? kept?.alert.scope : null) ?? context.scopeOf(parts, kind, scopeDay),
    geometry: old && isDeepStrictEqual(shape, old.shape) ? old.alert.geometry : draw(),
  };
  if (!isDeepStrictEqual(alert, old?.alert)) alert.updatedOn = date;

  const { sent = 0, announced = 0 } = old ?? {};
  const greatest = kept && (kept.peak ?? extentOf(kept.alert));
  const peak = greatest && greatest.pixels > alert.pixels ? greatest : undefined;
  const bounds = kept ? unite(boundsOfEntry(kept), boundsOf(parts)) : boundsOf(parts);
  const entry: Entry = { alert, sent, announced, bounds, ...(isOpen(alert) && { shape, peak }) };
  // On the first update, events that have already ended are listed, but no message is sent.
  if (!isSameStatus) return isOpen(alert) || lastDate ? announce(entry, 'status') : entry;
  const hasGrown = alert.pixels - announced >= Math.max(options.growth * announced, options.minPixels);
  return hasGrown && isOpen(alert) ? announce(entry, 'growth') : entry;
}

/** Close an alert that has no pixels of its own left. It is listed with its greatest extent. */
export function close(entry: Entry, date: IsoDate, mergedInto: string | null): Entry {
  const { alert, sent, announced, peak } = entry;
  const status = alert.status === 'confirmed' ? 'ended' : 'withdrawn';
  const closed: Alert = { ...alert, ...peak, status, closedOn: date, updatedOn: date, mergedInto };
  return announce({ alert: closed, sent, announced, bounds: boundsOfEntry(entry) }, 'status');
}

/** Withdraw an alert, whatever its status, because the history no longer shows it. */
export function withdraw(entry: Entry, date: IsoDate): Entry {
  return close({ ...entry, alert: { ...entry.alert, status: 'provisional', confirmedOn: null } }, date, null);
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
