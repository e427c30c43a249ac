import type { CompositeEvent } from '../generated/verdure/v1/events_pb.js';
import { optionsOf } from '../ingest/events/composite-event.js';
import { dateInName, hasMarkedDate } from '../ingest/names/dates.js';
import { productInName } from '../ingest/names/products.js';
import type { Manifest } from '../window/manifest.js';
import { namesDigest } from '../window/scene-record.js';

/** What an event may state and still be known by its names. Anything else may change how its files are read. */
const HARMLESS = ['tile', 'date', 'stamp', 'product', 'checkGranules', 'expectsQuality'];

/**
 * A test of whether a tile holds the very scene of this event: files of the same names, with the same date and
 * production timestamp. It needs no file. Undefined for an event that only its files can show to be a duplicate.
 */
export function duplicateTest(event: CompositeEvent): ((manifest: Manifest) => boolean) | undefined {
  const statesMore = Object.entries(optionsOf(event)).some(
    ([name, value]) => value !== undefined && value !== false && !HARMLESS.includes(name),
  );
  if (statesMore || event.datesFile || event.files.length === 0) return undefined;
  const paths = event.files.map((file) => (/^https?:/.test(file) ? file.replace(/[?#].*/s, '') : file));
  const name = paths[0].slice(paths[0].lastIndexOf('/') + 1);
  const stampInName = productInName(name).stamp;
  const stamp = event.stamp || stampInName;
  // Only a provider's own name is sure to hold a single date.
  const date = event.date || (hasMarkedDate(name) && stampInName && dateInName(name)?.date);
  if (!stamp || !date) return undefined;
  const names = namesDigest(paths);
  return ({ product, composites }) =>
    (!event.product || event.product === product) &&
    composites.some(({ scenes }) =>
      scenes.some((own) => own.names === names && own.date === date && own.stamp === stamp),
    );
}
