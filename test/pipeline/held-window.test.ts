import { describe, expect, it } from 'vitest';
import { asStream } from '../../src/ingest/requests.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { HeldTiles } from '../../src/store/held-tiles.js';
import { interceptedStore } from '../support/faults.js';
import { emptyStore, pipelineOn, simulate, snapshot, TILE } from '../support/tiles.js';

const DATES = datesBetween('terra', '2020-01-01', '2021-08-01');
// Two blocks, of about 50 kB each when decoded.
const requestsOf = async () => asStream(await simulate(new Landscape({ width: 160, height: 8 }), DATES), DATES.at(-5));

function countingStore() {
  const store = interceptedStore(emptyStore());
  store.blocksRead = [];
  store.get = (key) => {
    store.blocksRead.push(...(/\/(?:\d{4}[ab]|model)\.(\d)$/.exec(key)?.slice(1) ?? []));
    return store.inner.get(key);
  };
  return store;
}

describe.each(['st-tensor', 'swtsa'])('the window that the stream holds, with %s', (method) => {
  const settings = { method, windowYears: 1 };

  it('spares the reads, and gives the same bytes whether all, part or none of it fits', async () => {
    const requests = await requestsOf();
    const [all, part, none] = [countingStore(), countingStore(), countingStore()];
    await pipelineOn(all, { settings }).submitAll(requests);
    await pipelineOn(part, { settings, cacheMegabytes: 0.1 }).submitAll(requests);
    await pipelineOn(none, { settings, cacheMegabytes: 0 }).submitAll(requests);
    const [fewest, some, most] = [all, part, none].map(({ blocksRead }) => blocksRead.length);
    expect([fewest, some > 0, some < most]).toEqual([0, true, true]);
    expect([await snapshot(all), await snapshot(part)]).toEqual([await snapshot(none), await snapshot(none)]);
  });

  it('is not trusted once another instance has updated the tile, or taken a composite back', async () => {
    const requests = await requestsOf();
    const [shared, alone] = [emptyStore(), emptyStore()];
    const [one, other] = [pipelineOn(shared, { settings }), pipelineOn(shared, { settings })];
    const cold = pipelineOn(alone, { settings, cacheMegabytes: 0 });
    for (const [at, request] of requests.entries())
      await Promise.all([(at % 3 === 2 ? other : one).submit(request), cold.submit(request)]);
    for (const pipeline of [one, cold]) await pipeline.amend(TILE, { kind: 'retracted', date: DATES.at(-1) });
    for (const pipeline of [other, cold]) expect((await pipeline.submit(requests.at(-1))).status).toBe('updated');
    expect(await snapshot(shared)).toEqual(await snapshot(alone));
  });
});

it('gives the same bytes with and without what it learnt of the seasons, also after a late composite', async () => {
  const dates = datesBetween('terra', '2015-01-01', '2021-11-10');
  const requests = asStream(await simulate(new Landscape({ width: 12, height: 9 }), dates), dates.at(-9));
  // The settled years change on the way, and one of their composites comes late.
  const [history, ...live] = requests;
  const late = { ...live[0], scenes: history.scenes.slice(-14, -13) };
  const inOrder = [{ ...history, scenes: history.scenes.toSpliced(-14, 1) }, ...live.toSpliced(2, 0, late)];
  const [held, none] = [emptyStore(), emptyStore()];
  await pipelineOn(held, { settings: { windowYears: 6 } }).submitAll(inOrder);
  await pipelineOn(none, { settings: { windowYears: 6 }, cacheMegabytes: 0 }).submitAll(inOrder);
  expect(await snapshot(held)).toEqual(await snapshot(none));
});

it('lets the tile that was used longest ago make way, and stays within its budget', async () => {
  const [tiles, manifest] = [new HeldTiles(100), { pieces: { model: '1-a' } }];
  const keep = (tile) =>
    tiles.use(tile, async (held) =>
      held.keepBlock(0, manifest, { objects: { model: new Uint8Array(30) }, lessons: { one: new Uint8Array(10) } }),
    );
  const take = (tile) => tiles.use(tile, async (held) => Object.keys(held.takeBlock(0, manifest).objects).length);
  await keep('a');
  await keep('b');
  await tiles.use('a', async () => {});
  await keep('c');
  expect([tiles.bytes, await take('a'), await take('b'), await take('c'), tiles.bytes]).toEqual([80, 1, 0, 1, 0]);
});

it('sets room aside for a block under way, and gives it back when the block ends or fails', async () => {
  const tiles = new HeldTiles(100);
  await tiles.use('a', async (held) => {
    const ask = () => held.withRoom(60, 120, async (hasRoom) => hasRoom);
    expect(await held.withRoom(60, 120, async (hasRoom) => [hasRoom, await ask()])).toEqual([true, false]);
    await expect(held.withRoom(60, 120, () => Promise.reject(new Error('lost')))).rejects.toThrow('lost');
    expect([tiles.bytes, await ask()]).toEqual([0, true]);
  });
});
