import { cpSync, rmSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { VerdureError } from '../../src/errors.js';
import { asArchive } from '../../src/ingest/requests.js';
import { removeTile } from '../../src/maintenance/remove.js';
import { TileSink } from '../../src/sinks/tiles.js';
import { FolderStore } from '../../src/store/folder.js';
import { ZoneReader } from '../../src/zones/reader.js';
import { interceptedStore } from '../support/faults.js';
import { copyOf, emptyStore, on, pipelineOn, simulate, TILE } from '../support/tiles.js';
import { feature, writeFeatures } from '../vector/support.js';
import { boxOn, computer, monitorOn, storedRows, terra, variant, zonesOn } from './support.js';

const SIZE = { width: 16, height: 16 };
const [PAST, LIVE] = [terra('2014-01-01', '2019-12-31'), terra('2020-01-01', '2020-07-01')];
const MISSED = '2016-05-08';
const settings = { method: 'linear' };
/** A green end to 2019, and then a drought. */
const factor = (date) => (date >= '2020' ? 0.6 : date >= '2019-08' ? 1.1 : 1);
const [west, east] = [0, 16].map((columns) => variant(SIZE, { columns, factor }));

let archive;
afterAll(() => archive && rmSync(archive.location, { recursive: true }));

/** A store with six years of two tiles side by side, and zones of which one spans both. */
async function setting() {
  if (!archive) {
    const first = emptyStore();
    const pipeline = pipelineOn(first, { settings });
    for (const [tile, landscape] of [
      [TILE, west],
      ['east', east],
    ]) {
      await pipeline.submitAll(
        asArchive({
          ...(await simulate(
            landscape,
            PAST.filter((date) => date !== MISSED),
          )),
          tile,
        }),
      );
    }
    archive = new FolderStore(`${first.location}-kept`);
    cpSync(first.location, archive.location, { recursive: true });
  }
  const store = copyOf(archive);
  const pipeline = pipelineOn(store, { settings });
  const live = {
    [TILE]: await simulate(west, [MISSED, ...LIVE]),
    east: { ...(await simulate(east, LIVE)), tile: 'east' },
  };
  const send = (tile, ...dates) => pipeline.submit(on(live[tile], ...dates));
  return { store, pipeline, send, options: { file: await zonesOn(west.grid), baseline: [2014, 2018] } };
}

const statusOf = async (store, label) =>
  (await new ZoneReader(store).overview()).zones.find((zone) => zone.label === label);
const zoneKeys = (store) => store.list('.state/zones/');

describe('ZoneMonitor', () => {
  it('equals verdure zones after every kind of change', async () => {
    const { store, pipeline, send, options } = await setting();
    const [monitor, compute] = [await monitorOn(store, { file: options.file }), await computer({ file: options.file })];
    const reprocess = async (date) =>
      pipeline.submit(await simulate(variant({ ...SIZE, seed: 9 }), [date], { stamp: '2030001000000' }));
    const steps = {
      new: () => send(TILE, LIVE[0]),
      skipping: () => send(TILE, LIVE[2]),
      late: () => send(TILE, LIVE[1]),
      'late, in the baseline': () => send(TILE, MISSED),
      'reprocessed, in the baseline': () => reprocess('2017-01-17'),
      'retracted, the newest': () => pipeline.amend(TILE, { kind: 'retracted', date: LIVE[2] }),
      'retracted, in the baseline': () => pipeline.amend(TILE, { kind: 'retracted', date: '2015-02-02' }),
      'many, which moves the default baseline': () => send(TILE, ...LIVE.slice(2)),
      rebuilt: () => pipeline.amend(TILE, { kind: 'rebuilt' }),
      pruned: () => pipeline.amend(TILE, { kind: 'pruned', before: '2015-01-01' }),
    };
    await monitor.catchUp();
    let last = await storedRows(store);
    for (const [name, step] of Object.entries(steps)) {
      await step();
      await monitor.update(TILE);
      const rows = await storedRows(store);
      expect(rows, name).toEqual(await compute(store));
      expect(rows, name).not.toEqual(last);
      last = rows;
    }
    const fresh = copyOf(store);
    await fresh.delete(await zoneKeys(fresh));
    await (await monitorOn(fresh, { file: options.file })).catchUp();
    const ofTile = async (each) => (await zoneKeys(each)).filter((key) => key.includes(TILE)).length;
    expect(await ofTile(store)).toBe(await ofTile(fresh));

    await removeTile(store, new TileSink(store), TILE);
    await monitor.update(TILE);
    expect(await statusOf(store, 'Holed')).toMatchObject({ tiles: [], latest: null, announcedClass: null });
    expect(await statusOf(store, 'Edge')).toMatchObject({ tiles: ['east'], latest: { coveredShare: 0.5 } });
    expect(await ofTile(store)).toBe(0);
  });

  it('reads only the images that an update published, and makes damaged or lost objects again', async () => {
    const { store, send, options } = await setting();
    const watched = interceptedStore(store);
    const monitor = await monitorOn(watched, options);
    await monitor.catchUp();
    const read = new Set();
    watched.getRange = (key, ...range) => (key.endsWith('.tif') && read.add(key), store.getRange(key, ...range));
    const { revisions } = await send(TILE, LIVE[0]);
    await monitor.update(TILE);
    await monitor.catchUp();
    expect([...read].sort()).toEqual(revisions.map(({ image }) => image));

    for (const key of await store.list('.state/zones/cache/'))
      await store.put(key, (await store.get(key)).bytes.fill(7, 0, 99));
    await store.delete((await zoneKeys(store)).filter((key) => key.includes('/sums/')).slice(0, 2));
    await send(TILE, LIVE[1]);
    await monitor.catchUp();
    expect(await storedRows(store)).toEqual(await (await computer(options))(store));
  });

  it('has two instances announce each change once, and waits for both tiles of a zone', async () => {
    const { store, send, options } = await setting();
    const heard = [];
    const listen = async (changes) => void heard.push(...changes);
    const [one, two] = [await monitorOn(store, options, listen), await monitorOn(store, options, listen)];
    await Promise.all([one.catchUp(), two.catchUp()]);
    expect(heard).toEqual([]);
    await send(TILE, LIVE[0]);
    await one.update(TILE);
    expect((await statusOf(store, 'Edge')).latest.date).toBe(PAST.at(-1));
    for (const date of LIVE.slice(0, 8)) {
      await Promise.all([send(TILE, date), send('east', date)]);
      await Promise.all([one.update(TILE), two.update('east'), two.update(TILE)]);
    }
    const edge = heard.filter(({ zone }) => zone.label === 'Edge');
    expect(edge.map(({ from }) => from)).toEqual(['above normal', ...edge.slice(0, -1).map(({ to }) => to)]);
    expect(edge.at(-1)).toMatchObject({ to: 'extreme', row: { coveredShare: 1 } });
    expect(new Set(heard.map(({ id }) => id)).size).toBe(heard.length);
    const rows = await storedRows(store);
    expect(rows).toEqual(await (await computer(options))(store));
    expect(Object.values(await new ZoneReader(store).rowsOn(LIVE[3]))).toEqual(
      Object.values(rows).map((each) => each.at(-5)),
    );
  });

  it('loses no change and alters no id, at whichever write it dies', async () => {
    const { store, send, options } = await setting();
    await (await monitorOn(store, options)).catchUp();
    await send(TILE, ...LIVE.slice(0, 5));
    const expected = await (await computer(options))(store);
    const [flaky, outcomes] = [interceptedStore(store), new Set()];
    let heard, writes, limit;
    const step = (write) => (writes++ < limit ? write() : Promise.reject(new VerdureError('STORE', 'died')));
    flaky.around = step;
    const listen = (changes) => step(async () => changes.forEach(({ id, to }) => heard.add(`${id} ${to}`)));
    const dying = await monitorOn(flaky, options, listen);
    for (let dies = 0, hasDied = true; hasDied; dies++) {
      [flaky.inner, heard, writes, limit] = [copyOf(store), new Set(), 0, dies];
      hasDied = await dying.update(TILE).then(
        () => false,
        () => true,
      );
      limit = Infinity;
      await (await monitorOn(flaky, options, listen)).catchUp();
      expect(await storedRows(flaky)).toEqual(expected);
      outcomes.add([...heard].join());
    }
    expect([...outcomes]).toEqual([expect.stringContaining('holed-')]);
  });

  it('lets the instance that started last decide the zones, and keeps the classes of those that stay', async () => {
    const { store, send, options } = await setting();
    const old = await monitorOn(store, options);
    await old.catchUp();
    await send(TILE, ...LIVE.slice(0, 6));
    const heard = [];
    const file = writeFeatures([
      feature('New', [await boxOn(west.grid, 0, 0, 4, 4)]),
      feature('Holed', [await boxOn(west.grid, 1, 1, 9, 9)]),
    ]);
    await (await monitorOn(store, { ...options, file }, async (changes) => void heard.push(...changes))).catchUp();
    expect([...new Set(heard.map(({ zone }) => zone.label))]).toEqual(['Holed']);
    await expect(old.update(TILE)).rejects.toThrow(/other zones/);
    const reader = new ZoneReader(store);
    expect((await reader.outlines()).features.map(({ properties }) => properties.label)).toEqual(['New', 'Holed']);
    expect((await reader.locator()).named('New')).toHaveLength(1);
    expect((await zoneKeys(store)).filter((key) => key.endsWith('zones.json'))).toHaveLength(1);
  });
});
