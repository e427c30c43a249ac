import { deflateSync, inflateSync } from 'node:zlib';
import { VerdureError } from '../errors.js';
import type { IsoDate } from '../raster/calendar.js';
import type { Region } from '../raster/cube.js';
import type { Alert, AlertMessage } from './alert.js';
import type { Shape } from './shape.js';

const FORMAT = 1;

export type Extent = Pick<Alert, 'pixels' | 'hectares' | 'magnitude' | 'confidence' | 'geometry'>;

/** One alert, with what is needed to track it from update to update. */
export interface Entry {
  alert: Alert;
  /** `sent` counts the messages so far. `announced` is the alert's size in pixels in the last of them. */
  sent: number;
  announced: number;
  /** The reason for the message that the last update sends about this alert. Absent if it sends none. */
  news?: AlertMessage['reason'];
  /** Only for an open alert: the pixels that it covers, and its greatest extent if it has shrunk since. */
  shape?: Shape;
  peak?: Extent;
  /** Encloses all the pixels that it has covered. Absent from the entries of older versions. */
  bounds?: Region;
}

/** All that is known of a tile's alerts, up to the composite of `date`. */
export interface AlertState {
  date: IsoDate;
  entries: Entry[];
}

export const encodeAlertState = (alertState: AlertState): Uint8Array =>
  deflateSync(JSON.stringify({ format: FORMAT, ...alertState }), { level: 1 });

export function decodeAlertState(bytes: Uint8Array): AlertState {
  let alertState: AlertState & { format: number };
  try {
    alertState = JSON.parse(inflateSync(bytes).toString()) as typeof alertState;
  } catch (cause) {
    const message = "The tile's alert state is damaged. Restore it from a backup, or use a new store.";
    throw new VerdureError('STATE', message, { cause });
  }
  if (alertState.format === FORMAT) {
    // Older versions wrote no scope.
    for (const { alert } of alertState.entries) alert.scope ??= null;
    return alertState;
  }
  throw new VerdureError(
    'STATE',
    `The tile's alert state has format ${alertState.format}, not ${FORMAT}. Upgrade Verdure.`,
  );
}

export interface Listing {
  /** Open alerts, past confirmed ones, and those recently withdrawn or merged. */
  alerts: Alert[];
  /** The messages of the last update. */
  messages: AlertMessage[];
}

export const listingOf = ({ entries }: AlertState): Listing => ({
  alerts: entries.map(({ alert }) => alert),
  messages: entries.flatMap(({ alert, sent, news }) =>
    news ? [{ id: `${alert.id}/${sent}`, reason: news, alert }] : [],
  ),
});
