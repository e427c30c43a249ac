import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { asArchive, asStream } from '../../src/ingest/requests.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { readManifest } from '../../src/sinks/published.js';
import { takeNotices } from '../../src/store/notices.js';
import { tryVerdure, verdure } from '../support/cli.js';
import { ROOT } from '../support/environment.js';
import { copyOf, emptyStore, pipelineOn, readAll, readJson, simulate, snapshot, TILE } from '../support/tiles.js';

const DATES = datesBetween('terra', '2020-01-01', '2021-02-02');
const BANDS = ['filled', 'smoothed', 'flag', 'anomaly', 'alert'];
const scenes = () => simulate(new Landscape({ width: 12, height: 10 }), DATES);

async function storeOf(requests, settings) {
  const store = emptyStore();
  await pipelineOn(store, { settings }).submitAll(requests);
  const keys = await store.list('');
  const pathOf = (pattern) =>
    join(
      store.location,
      keys.find((key) => pattern.test(key)),
    );
  const flipByte = (pattern) => {
    const bytes = readFileSync(pathOf(pattern));
    bytes[bytes.length - 12] ^= 0x10;
    writeFileSync(pathOf(pattern), bytes);
  };
  return { store, pathOf, flipByte, run: (name, ...flags) => tryVerdure('store', name, store.location, ...flags) };
}

describe('verdure store verify', () => {
  it('names each kind of damage, and with --repair makes the same values again', async () => {
    const { store, pathOf, flipByte, run } = await storeOf(asArchive(await scenes()));
    const before = await readAll(store, BANDS);
    rmSync(pathOf(/2020-03-05.*tif/));
    flipByte(/2020-06-09.*tif/);
    flipByte(/model\.0/);
    rmSync(pathOf(/alerts\.0/));
    rmSync(pathOf(/2020-01-17.*item/));
    writeFileSync(pathOf(/collection/), '{"type":');
    writeFileSync(pathOf(/2020-02-02.*item/), '{}');
    rmSync(pathOf(/^catalog/));

    const damaged = await snapshot(store);
    const { status, stdout, stderr } = await run('verify', '--repair', '--dry-run');
    expect([status, stderr, await snapshot(store)]).toEqual([1, expect.stringContaining('--repair'), damaged]);
    const named = [
      '03-05.*tif is missing',
      '06-09.*tif is damaged',
      'model.0 is damaged',
      'collection.json is not valid',
    ];
    for (const pattern of [...named, '8 problems']) expect(stdout).toMatch(new RegExp(pattern));
    expect(await run('verify', '--repair')).toMatchObject({ status: 0, stdout: expect.stringContaining('repaired') });
    expect(await run('verify')).toMatchObject({ status: 0, stdout: `${TILE}: whole\n` });
    expect(await readAll(store, BANDS)).toEqual(before);
  });

  it('says that an image as first published, and observations, cannot be made again', async () => {
    const { store, pathOf, flipByte, run } = await storeOf(asStream(await scenes(), DATES.at(-2)));
    rmSync(pathOf(/2021-01-17\/2-.*tif/));
    expect(await run('verify', '--repair')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('cannot be made'),
    });
    const { first, ndvi } = (await readJson(store, `${TILE}/2021-01-17/item.json`)).assets;
    expect(first).toMatchObject({ href: ndvi.href, title: 'Revision 2, the earliest that is kept' });

    flipByte(/2020a\.0/);
    expect(await run('verify', '--repair')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/2020a.0 .*cannot be repaired/),
    });
    writeFileSync(pathOf(/manifest/), 'null');
    expect((await run('verify')).stdout).toMatch(/manifest.json is damaged/);
    expect([(await run('remove')).status, (await run('verify')).status]).toEqual([0, 0]);
  });

  it('finds a store of format 1 whole, and brings its Items up to date without touching an image', async () => {
    const store = copyOf({ location: join(ROOT, 'test/fixtures/store-format-1/store') });
    const binary = async () => Object.entries(await snapshot(store)).filter(([key]) => !/(item\.|geo)json$/.test(key));
    const before = await binary();
    expect(await verdure('store', 'verify', store.location)).toMatch(/in an older form[^]*swtsa: whole/);
    await verdure('store', 'verify', store.location, '--repair');
    expect(await verdure('store', 'verify', store.location)).toBe('st-tensor: whole\nswtsa: whole\n');
    const { properties, assets } = await readJson(store, 'swtsa/2022-07-12/item.json');
    expect([properties['proj:wkt2'], assets.ndvi['eo:bands'].length]).toEqual([
      expect.stringContaining('Sinusoidal'),
      6,
    ]);
    expect(await binary()).toEqual(before);
    expect(await tryVerdure('store', 'prune', store.location)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--tile'),
    });
  });
});

describe('verdure store', () => {
  it('rebuilds a tile as a new run with those settings would make it, and leaves a notice for the service', async () => {
    const all = await scenes();
    const [{ store, run }, fresh] = [
      await storeOf(asStream(all, DATES.at(-3))),
      await storeOf(asArchive(all), { method: 'swtsa' }),
    ];
    expect((await run('rebuild', '--method', 'swtsa', '--from', DATES[0])).stdout).toMatch(/published anew +26 dates/);
    expect(await readAll(store, BANDS)).toEqual(await readAll(fresh.store, BANDS));
    const notices = [];
    await takeNotices(store, async (notice) => void notices.push(notice));
    expect(notices).toMatchObject([
      { tile: TILE, method: 'swtsa', change: { kind: 'rebuilt' }, revisions: { length: 26 } },
    ]);
  });

  it('prunes old dates, first revisions and leftovers, and carries on', async () => {
    const requests = asStream(await scenes(), DATES.at(-6));
    const { store, run } = await storeOf(requests.slice(0, -1), { revise: 1 });
    await store.put(`${TILE}/${DATES.at(-3)}/1-0123456789ab.tif`, Buffer.from('left over'));
    expect((await run('prune', '--before', DATES.at(-5), '--first-revisions')).stdout).toMatch(/leftovers deleted +1/);
    const images = (await store.list(`${TILE}/`)).filter((key) => key.endsWith('.tif')).map((key) => key.split('/')[1]);
    expect(images).toEqual([-5, -4, -3, -3, -2].map((at) => DATES.at(at)));
    const { revisions } = await pipelineOn(store).submit({ ...requests.at(-1), publishFrom: undefined });
    expect([revisions.length, (await readManifest(store, TILE)).publishFrom]).toEqual([2, DATES.at(-5)]);
  });

  it('changes nothing with --dry-run', async () => {
    const { store, run } = await storeOf(asArchive(await scenes()));
    const before = await snapshot(store);
    for (const command of [['retract', '--date', DATES[3]], ['rebuild'], ['prune', '--before', DATES[3]], ['remove']]) {
      expect(await run(...command, '--dry-run')).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('would be'),
      });
    }
    expect(await snapshot(store)).toEqual(before);
  });
});
