import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { from, lastValueFrom, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { perTile } from '../../src/operators/per-tile.js';

const through = (items, work, bounds) => lastValueFrom(from(items).pipe(perTile(work, bounds), toArray()));

describe('perTile', () => {
  it('keeps order within a tile, never overlaps a tile, and stays within its concurrency', async () => {
    const jobs = fc.array(fc.record({ tile: fc.constantFrom('a', 'b', 'c', 'd'), turns: fc.nat(4) }), {
      maxLength: 30,
    });
    const property = fc.asyncProperty(jobs, fc.integer({ min: 1, max: 3 }), async (items, concurrency) => {
      const busy = new Set();
      const work = async (item) => {
        expect(busy.has(item.tile)).toBe(false);
        expect(busy.add(item.tile).size).toBeLessThanOrEqual(concurrency);
        for (let step = 0; step < item.turns; step++) await turn();
        busy.delete(item.tile);
        return item;
      };
      const done = await through(items, work, { concurrency, capacity: 30 });
      const byTile = (list) => list.toSorted((a, b) => a.tile.localeCompare(b.tile));
      expect(byTile(done)).toEqual(byTile(items));
    });
    await fc.assert(property, { seed: 5 });
  });

  it('gives small tiles four times as many places, beside those of the others', async () => {
    const items = Array.from({ length: 24 }, (_, at) => ({ tile: `t${at}`, isSmall: at % 2 === 0 }));
    const [busy, most] = [
      [0, 0],
      [0, 0],
    ];
    const work = async ({ isSmall }) => {
      most[+isSmall] = Math.max(most[+isSmall], ++busy[+isSmall]);
      await turn();
      busy[+isSmall]--;
    };
    await through(items, work, { concurrency: 2, capacity: 30 });
    expect(most).toEqual([2, 8]);
  });

  it('fails, rather than queue without limit, when the source runs too far ahead', async () => {
    const items = Array.from({ length: 5 }, () => ({ tile: 'a' }));
    await expect(through(items, turn, { concurrency: 1, capacity: 4 })).rejects.toThrow(/More than 4 deliveries/);
  });
});
