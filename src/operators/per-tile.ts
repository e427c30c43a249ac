import pLimit from 'p-limit';
import { concatMap, defer, filter, groupBy, mergeMap, Subject, tap, type OperatorFunction } from 'rxjs';
import { VerdureError } from '../errors.js';
import { SMALL_PER_PLACE } from '../window/small-tiles.js';

export interface Bounds {
  /** Tiles worked on at once, beside the small ones. */
  concurrency: number;
  /** Items waiting or under way, over all tiles. */
  capacity: number;
}

/**
 * Emits `work`'s result for each item: in arrival order within a tile, and for several tiles at once.
 * An Observable cannot be slowed, so a source that runs more than `capacity` ahead gets an error, not an endless queue.
 */
export function perTile<Item extends { tile: string; isSmall?: boolean }, Result>(
  work: (item: Item) => Promise<Result>,
  { concurrency, capacity }: Bounds,
): OperatorFunction<Item, Result> {
  return (source) =>
    defer(() => {
      const [slots, smallSlots] = [pLimit(concurrency), pLimit(SMALL_PER_PLACE * concurrency)];
      const waiting = new Map<string, number>();
      const idle = new Subject<string>();
      let total = 0;

      const count = (tile: string, change: number): void => {
        total += change;
        const left = (waiting.get(tile) ?? 0) + change;
        if (left > 0) waiting.set(tile, left);
        else if (waiting.delete(tile)) idle.next(tile);
        if (total > capacity) {
          throw new VerdureError(
            'USAGE',
            `More than ${capacity} deliveries are waiting. Await submit() to slow the source.`,
          );
        }
      };

      const run = (item: Item): Promise<Result> =>
        (item.isSmall ? smallSlots : slots)(work, item).finally(() => count(item.tile, -1));

      return source.pipe(
        tap(({ tile }) => count(tile, 1)),
        // End a tile's group only when it has no items left. Otherwise a new group could run beside the old one.
        groupBy(({ tile }) => tile, { duration: ({ key }) => idle.pipe(filter((tile) => tile === key)) }),
        mergeMap((items) => items.pipe(concatMap(run))),
      );
    });
}
