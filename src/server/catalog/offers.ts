import { create } from '@bufbuild/protobuf';
import { CompositeEventSchema, type CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { granuleKey, type Granule } from '../../ingest/catalog/granule.js';
import { hasSignedLinks, itemEvents } from '../../ingest/catalog/item-events.js';
import { MAX_EVENT_BYTES } from '../../ingest/events/composite-event.js';
import { groupBy } from '../../util/collections.js';

/** A tile that lacks more dates than this takes them in one update, and not one at a time. */
const MAX_LIVE_DATES = 8;
const MAX_PAUSE_SECONDS = 86_400;

/** The events that bring a tile its new granules. A backfill's holds no Item: whoever takes it searches again. */
export function eventsFor(granules: Granule[], isNewTile: boolean): CompositeEvent[] {
  const dates = [...groupBy(granules, ({ date }) => date).values()];
  if (granules.length > 0 && (isNewTile || dates.length > MAX_LIVE_DATES || granules.some(hasSignedLinks))) {
    return [create(CompositeEventSchema, { tile: granules[0].tile, backfill: true })];
  }
  return dates.flatMap((ofDate) => itemEvents(ofDate, {}, MAX_EVENT_BYTES / 2));
}

/**
 * Remembers which granules were offered to their tiles, so that one is not offered again while it is under way. One that
 * the store still lacks is offered again after a pause, which doubles each time. The store alone says what is done, so
 * a restart forgets nothing of worth.
 */
export class Offers {
  private readonly made = new Map<string, { version: string; pause: number; dueAt: number }>();

  constructor(private readonly firstPauseSeconds: number) {}

  isDue(granule: Granule): boolean {
    return (this.lastOffer(granule)?.dueAt ?? 0) <= performance.now();
  }

  add(granule: Granule): void {
    const pause = Math.min(MAX_PAUSE_SECONDS, 2 * (this.lastOffer(granule)?.pause ?? this.firstPauseSeconds / 2));
    this.made.set(granuleKey(granule), { version: versionOf(granule), pause, dueAt: performance.now() + 1000 * pause });
  }

  /** The store holds this granule now. */
  forget(granule: Granule): void {
    this.made.delete(granuleKey(granule));
  }

  private lastOffer(granule: Granule) {
    const offer = this.made.get(granuleKey(granule));
    return offer?.version === versionOf(granule) ? offer : undefined;
  }
}

const versionOf = ({ item, stamp }: Granule): string => `${item.id} ${stamp}`;
