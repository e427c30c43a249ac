import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { describe, expect, it } from 'vitest';
import { withCatalog } from '#dist/cli/catalog-inputs.js';
import { inspectCatalog } from '#dist/cli/catalog-inspect.js';
import { addCatalogOptions } from '#dist/cli/catalog-options.js';
import { sameGrid } from '../../../src/raster/align.js';
import { datesBetween } from '../../../src/raster/calendar.js';
import { loadProjection } from '../../../src/raster/projection.js';
import { Landscape } from '../../../src/simulation/landscape.js';
import { readManifest } from '../../../src/sinks/published.js';
import { until } from '../../stack/process.js';
import { BIN, start, tryVerdure, verdure } from '../../support/cli.js';
import { DATA, needData, temporaryFolder } from '../../support/environment.js';
import { emptyStore, readAll, TILE } from '../../support/tiles.js';
import { COLLECTION, LANDSCAPE_BOX, startProvider } from './provider.js';

const DATES = datesBetween('terra', '2022-10-16', '2023-04-23');
const QUICK = ['--method', 'linear', '--workers', 1];
const BANDS = ['filled', 'flag'];
const WHOLE = ['--bbox', LANDSCAPE_BOX.join()];
const into = (store) => ['--out', store.location, ...QUICK];
const cached = ({ folder }) => (existsSync(join(folder, 'cache')) ? readdirSync(join(folder, 'cache')) : []);

/** What the flags give a command, for the checks that need no process of their own. */
const optionsFor = ({ url, folder }, more = {}) => ({
  ...{ catalog: url, collection: [COLLECTION], since: '2022-01-01', bbox: LANDSCAPE_BOX, cache: join(folder, 'cache') },
  ...more,
});
const fetchOnly = (provider, more = {}) => withCatalog(optionsFor(provider, more), temporaryFolder(), (found) => found);

async function smallCatalog(context) {
  const provider = await startProvider(context);
  const { files, items } = await provider.simulate(new Landscape({ width: 24, height: 16 }), DATES);
  await provider.list(items);
  return { provider, files, items };
}

describe('a catalogue in place of files', () => {
  it('gives the pixels of a box of central-america-2018 for under a quarter of the bytes', async (context) => {
    needData(context);
    const folder = join(DATA, 'central-america-2018');
    const [ndvi, reliability] = readdirSync(folder).map((layer) =>
      readdirSync(join(folder, layer)).map((name) => join(folder, layer, name)),
    );
    const provider = await startProvider(context, { signed: true });
    const scenes = ndvi.map((path, at) => [path, reliability[at]]);
    await provider.list(provider.modisItems(scenes, [-95.8, 10, -81.2, 20], 256));
    const [box, fromFiles, fromCatalog] = [['--bbox', '-89.6,13.4,-88.6,14.4'], emptyStore(), emptyStore()];

    const estimate = JSON.parse(
      await verdure('inspect', ...provider.flags(COLLECTION, '2018-01-01'), ...box, '--json'),
    );
    provider.reads = [];
    await verdure('reconstruct', ...provider.flags(COLLECTION, '2018-01-01'), ...box, ...into(fromCatalog));
    await verdure('reconstruct', folder, ...box, ...into(fromFiles));
    const pixels = await readAll(fromCatalog, BANDS, 'h09v07');
    expect(Object.keys(pixels)).toHaveLength(2 * 23);
    expect(pixels).toEqual(await readAll(fromFiles, BANDS, 'h09v07'));
    const [own, other] = await Promise.all([fromCatalog, fromFiles].map((store) => readManifest(store, 'h09v07')));
    expect(sameGrid(own.grid, other.grid)).toBe(true);
    const whole = scenes.flat().reduce((sum, path) => sum + statSync(path).size, 0);
    expect(provider.bytes()).toBeLessThan(whole / 4);
    expect([estimate.scenes, estimate.bytes / provider.bytes()]).toEqual([23, expect.closeTo(1, 0.7)]);
  });

  it('resumes a killed backfill as one archive, and then reads nothing again', async (context) => {
    const { provider, files } = await smallCatalog(context);
    const [store, expected] = [emptyStore(), emptyStore()];
    const command = ['reconstruct', ...provider.flags(), ...WHOLE, ...into(store)];
    const isLate = (name) => name.includes('A2023');
    provider.rule = (request) => isLate(request.url);
    const killed = start(process.execPath, [BIN, ...command]);
    const early = DATES.filter((date) => date < '2023').length;
    await until('the first year', () => cached(provider).filter((name) => name.startsWith('window-')).length === early);
    killed.child.kill('SIGKILL');
    await killed.ended;

    Object.assign(provider, { rule: undefined, reads: [] });
    await verdure(...command);
    expect(new Set(provider.reads.map(({ name }) => isLate(name)))).toEqual(new Set([true]));
    await verdure('reconstruct', files, ...into(expected));
    expect(await readAll(store, BANDS)).toEqual(await readAll(expected, BANDS));
    expect((await readManifest(store, TILE)).generation).toBe(1);
    expect(cached(provider)).toEqual([]);

    provider.reads = [];
    expect(await verdure(...command, '--method', 'whittaker')).toContain(`${DATES.length} revisions`);
    const continued = await verdure('replay', ...provider.flags(), ...WHOLE, ...into(expected));
    expect([continued, provider.reads]).toEqual([expect.stringContaining('already up to date'), []]);

    await verdure(...command, '--scale', 0.00005);
    expect(await readAll(store, BANDS)).not.toEqual(await readAll(expected, BANDS));
    const smaller = fetchOnly(provider, { out: store.location, bbox: [-55.56, -11.64, -55.5, -11.6] });
    await expect(smaller).rejects.toThrow('reaches beyond --bbox');
  });

  it('fetches and solves nothing outside an area, and gives what files give', async (context) => {
    const provider = await startProvider(context);
    const landscape = new Landscape({ width: 256, height: 256 });
    const { files, items } = await provider.simulate(landscape, DATES.slice(0, 2));
    await provider.list(items);
    const { toLonLat } = await loadProjection(landscape.grid);
    // prettier-ignore
    const ring = [[0.5, 0.5], [250.5, 0.5], [0.5, 250.5], [0.5, 0.5]].map(([x, y]) => toLonLat(x, y));
    const area = join(temporaryFolder(), 'triangle.geojson');
    writeFileSync(area, JSON.stringify({ type: 'Polygon', coordinates: [ring] }));
    const [fromCatalog, fromFiles] = [emptyStore(), emptyStore()];

    const fetched = async (place) =>
      (await inspectCatalog(optionsFor(provider, { bbox: undefined, ...place }))).report.bytes;
    const [ofArea, ofBox] = [await fetched({ area }), await fetched({ bbox: LANDSCAPE_BOX })];
    provider.reads = [];
    await verdure('replay', ...provider.flags(), '--area', area, ...into(fromCatalog));
    expect(provider.bytes()).toBe(ofArea);
    expect(ofArea).toBeLessThan(0.85 * ofBox);
    await verdure('replay', files, '--area', area, ...into(fromFiles));
    expect(await readAll(fromCatalog, BANDS)).toEqual(await readAll(fromFiles, BANDS));
    expect((await readManifest(fromCatalog, TILE)).blockSince).toEqual([
      [3, 1],
      [1, 0],
    ]);
  });

  it('is evaluated as its files are, and a second time from the cache', async (context) => {
    const { provider, files } = await smallCatalog(context);
    const trial = [...QUICK, '--protocol', 'random:25', '--json'];
    const scores = async (...input) => JSON.parse(await verdure('evaluate', ...input, ...trial)).tiles[0].scenarios;
    const untimed = (value) => JSON.stringify(value, (name, own) => (/second|cpu/i.test(name) ? undefined : own));
    expect(untimed(await scores(...provider.flags(), ...WHOLE))).toBe(untimed(await scores(files)));
    provider.reads = [];
    const { tiles } = await fetchOnly(provider);
    expect([tiles[0].scenes.length, provider.reads]).toEqual([DATES.length, []]);
  });

  it('names a missing file, goes on with --skip-bad, and refuses wrong flags', async (context) => {
    const { provider, items } = await smallCatalog(context);
    const store = emptyStore();
    provider.rule = (request, response) => request.url.includes(items[3].id) && response.writeHead(404).end();
    const command = ['reconstruct', ...provider.flags(), ...WHOLE, ...into(store)];
    await expect(fetchOnly(provider)).rejects.toThrow(/A2022337.*HTTP 404.*--skip-bad/);
    expect(await tryVerdure(...command, '--skip-bad')).toMatchObject({ status: 3 });
    expect((await readManifest(store, TILE)).composites.filter(({ scenes }) => scenes.length === 0)).toHaveLength(1);

    const faults = [
      [{ collection: ['modis-13q1'] }, 'has no collection "modis-13q1"'],
      [{ bbox: [10, 10, 11, 11] }, `${COLLECTION} has no Item there`],
      [{ bbox: [-54.3, -12.4, -54.1, -12.3] }, 'has a pixel in --bbox'],
      [{ bbox: undefined }, 'Give --area FILE or --bbox'],
      [{ catalog: 'file:///items' }, 'There is no catalogue'],
    ];
    for (const [wrong, message] of faults)
      await expect(inspectCatalog(optionsFor(provider, wrong))).rejects.toThrow(message);
    const parse = (...args) =>
      addCatalogOptions(new Command().argument('<input...>'))
        .action(() => {})
        .parse(args, { from: 'user' });
    expect(() => parse('folder', ...provider.flags())).toThrow('takes the place of files');
    expect(() => parse('folder', '--since', '2020-01-01')).toThrow('--since is for a catalogue');
    expect(() => parse()).toThrow('There is no input');
  });
});
