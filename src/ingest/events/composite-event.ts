import { VerdureError, messageOf } from '../../errors.js';
import { CompositeEventSchema } from '../../generated/verdure/v1/events_pb.js';
import type { CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { CALENDARS, isIsoDate } from '../../raster/calendar.js';
import { keysOf } from '../../store/keys.js';
import { outlineFromJson } from '../area.js';
import { parseAssets } from '../catalog/assets.js';
import { eventOfBareItem } from '../catalog/item-events.js';
import type { DiscoverOptions } from '../options.js';
import { checkStated } from '../products/stated.js';
import { DATE_ORDERS } from '../text/dates.js';
import { decode } from './encoding.js';

export const MAX_EVENT_BYTES = 256 * 1024;
const MAX_FILES = 256;

function refuse(message: string): never {
  throw new VerdureError('INPUT', message);
}

/** Validate an event's fields, without opening its files. Throws `INPUT`. */
export function checkEvent(event: CompositeEvent): CompositeEvent {
  const { tile, date, files, stamp, index, dateOrder, bbox, scale = 1, offset = 0 } = event;
  if (!tile) refuse('The event names no tile. Set "tile".');
  keysOf(tile);
  if (date && !isIsoDate(date))
    refuse(`The event's date ${JSON.stringify(date.slice(0, 40))} is no day. Write YYYY-MM-DD.`);
  const forms = [files.length > 0, event.items.length > 0, event.backfill].filter(Boolean).length;
  if (forms > 1) refuse('The event may have only one of "files", "items" and "backfill".');
  if (forms === 0 || files.length > MAX_FILES) {
    refuse(`The event names ${files.length} files. List from 1 to ${MAX_FILES} in "files".`);
  }
  if (!/^[ -~]{0,64}$/.test(stamp)) refuse("The event's stamp must be up to 64 ASCII characters.");
  if (!['', 'ndvi', 'evi'].includes(index)) refuse('The event\'s index must be "ndvi" or "evi".');
  if (!['', ...DATE_ORDERS].includes(dateOrder)) refuse(`The event's date_order must be ${DATE_ORDERS.join(', ')}.`);
  if (bbox.length > 0 && !(bbox.length === 4 && bbox.every(Number.isFinite) && bbox[1] < bbox[3])) {
    refuse("The event's bbox must be west, south, east and north.");
  }
  if (event.area && (bbox.length > 0 || !outlineFromJson(event.area))) {
    refuse("The event's area must be a GeoJSON Polygon or MultiPolygon in WGS 84, and takes the place of its bbox.");
  }
  if (!(scale > 0 && scale <= 1 && Number.isFinite(offset))) {
    refuse("The event's scale must be a factor such as 0.0001, and its offset a number.");
  }
  if (!['', ...CALENDARS].includes(event.calendar)) refuse(`The event's calendar must be ${CALENDARS.join(', ')}.`);
  try {
    checkStated(event);
    parseAssets(event);
  } catch (error) {
    refuse(messageOf(error).replace(/^--/, "The event's "));
  }
  return event;
}

/** Decode and validate the event in a message's value. Throws `INPUT`. */
export function parseEvent(bytes: Uint8Array): CompositeEvent {
  if (bytes.length > MAX_EVENT_BYTES) {
    refuse(`The event has ${bytes.length} bytes, and the limit is ${MAX_EVENT_BYTES}. Send references, not pixels.`);
  }
  let event: CompositeEvent;
  try {
    event = decode(CompositeEventSchema, bytes);
  } catch (error) {
    const ofItem = eventOfBareItem(bytes);
    if (ofItem) return checkEvent(ofItem);
    const cause = messageOf(error).replace(/\s+/g, ' ').slice(0, 200);
    refuse(`The message is no event: ${cause}. Send a verdure.v1.CompositeEvent as protobuf or JSON, or a STAC Item.`);
  }
  return checkEvent(event);
}

/** What a checked event says about how to read its files. */
export function optionsOf(event: CompositeEvent): DiscoverOptions {
  const { tile, date, product, stamp, index, dateOrder, datePattern, calendar, bands, mask, bbox } = event;
  const { scale, offset, nodata } = event;
  const fields = { tile, date, product, stamp, index, dateOrder, datePattern, calendar, bands, mask, bbox };
  const given = Object.entries(fields).filter(([, { length }]) => length);
  const switches = {
    trustValues: event.trustValues,
    expectsQuality: event.lacksQuality,
    checkGranules: !event.overrideName,
  };
  return {
    ...Object.fromEntries(given),
    ...switches,
    scale,
    offset,
    nodata,
    outline: event.area ? outlineFromJson(event.area) : undefined,
  };
}
