/** Items in events. An event carries only the fields and assets that are read, and never a signed address. */
import { create } from '@bufbuild/protobuf';
import { VerdureError } from '../../errors.js';
import { CompositeEventSchema, type CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { parseJson } from '../../store/json.js';
import { granuleOf, latestVersions, tileOf, type Granule, type GranuleOptions } from './granule.js';
import { parseItem } from './item.js';
import { isSigned } from './links.js';

type EventFields = Partial<Omit<CompositeEvent, '$typeName' | '$unknown'>>;

export const hasSignedLinks = ({ item }: Granule): boolean =>
  Object.values(item.assets).some(({ href }) => isSigned(href));

/** The event that a message stands for, if the message is itself a STAC Item. Throws `INPUT` if it is a faulty one. */
export function eventOfBareItem(bytes: Uint8Array): CompositeEvent | undefined {
  const text = new TextDecoder().decode(bytes);
  const json = parseJson<{ type?: unknown } | null>(text);
  if (json?.type !== 'Feature') return undefined;
  return create(CompositeEventSchema, { tile: tileOf(parseItem(json)), items: [text] });
}

/** The granules of an event's Items, which are all of its tile. Throws `INPUT`. */
export function granulesIn({ items, tile, stamp }: CompositeEvent, options: GranuleOptions): Granule[] {
  const granules = items.map((text) => {
    const item = parseItem(parseJson(text));
    const granule = granuleOf(item, { ...options, tile });
    if (granule) return { ...granule, tile, stamp: stamp || granule.stamp };
    const cause = `Item ${item.id} is not of tile ${tile}${options.product ? ` and product ${options.product}` : ''}.`;
    throw new VerdureError('INPUT', `${cause} Correct the event.`);
  });
  return latestVersions(granules);
}

/** Events for one tile's granules, in date order. Each holds as many Items as fit in `maxBytes`. */
export function itemEvents(granules: Granule[], fields: EventFields, maxBytes: number): CompositeEvent[] {
  const batches: { items: string[]; bytes: number }[] = [];
  for (const { item } of granules) {
    const text = JSON.stringify(item);
    // An event in JSON holds the text as a string, with its quotes escaped.
    const bytes = Buffer.byteLength(JSON.stringify(text)) + 1;
    if (batches.length === 0 || batches.at(-1)!.bytes + bytes > maxBytes) batches.push({ items: [], bytes: 0 });
    batches.at(-1)!.items.push(text);
    batches.at(-1)!.bytes += bytes;
  }
  return batches.map(({ items }) => create(CompositeEventSchema, { ...fields, tile: granules[0].tile, items }));
}
