import { VerdureError } from '../errors.js';
import type { CompositeEvent } from '../generated/verdure/v1/events_pb.js';
import { hasSignedLinks, itemEvents } from '../ingest/catalog/item-events.js';
import { statedFields } from '../ingest/events/announce-files.js';
import { checkEvent, MAX_EVENT_BYTES } from '../ingest/events/composite-event.js';
import { groupBy } from '../util/collections.js';
import { searchCatalog } from './catalog-inputs.js';
import type { CatalogOptions } from './catalog-options.js';
import { say } from './terminal.js';

const SPARE_BYTES = 1024;

/** The events that give a service a catalogue's Items. No file is read, so no token is needed. */
export async function catalogEvents(
  flags: CatalogOptions & { from?: string; stamp?: string },
): Promise<CompositeEvent[]> {
  const { granules, options, links, warnings } = await searchCatalog(flags);
  for (const warning of warnings) say(`Note: ${warning}`);
  for (const { item } of granules) for (const { href } of Object.values(item.assets)) links.admitFile(href);
  const signed = granules.find(hasSignedLinks);
  if (signed) {
    const cause = `The links of Item ${signed.item.id} hold a token, which must not be put in an event.`;
    throw new VerdureError('INPUT', `${cause} Let the service watch the catalogue, with verdure serve --catalog.`);
  }
  const { assets = [], index = '', calendar = '', stamp = '', from = '' } = flags;
  const fields = { ...statedFields(options), assets, index, calendar, stamp };
  const room = MAX_EVENT_BYTES - Buffer.byteLength(JSON.stringify(fields)) - SPARE_BYTES;
  const wanted = granules.filter(({ date }) => date >= from);
  return [...groupBy(wanted, ({ tile }) => tile).values()].flatMap((own) =>
    itemEvents(own, fields, room).map(checkEvent),
  );
}
