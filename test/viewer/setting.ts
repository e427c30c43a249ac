import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { datesBetween } from '../../src/raster/calendar.js';
import { listenHttp } from '../../src/server/http/server.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { writeSimulatedScene } from '../../src/simulation/scenes.js';
import { FolderStore } from '../../src/store/folder.js';
import { viewerRoutes } from '../../src/viewer/routes.js';
import { run, verdure } from '../support/cli.js';
import { temporaryFolder } from '../support/environment.js';

export const CLEARING = { x: 30, y: 12, radius: 5, date: '2023-06-10' };
export const HAZY = new Landscape({ width: 48, height: 32, seed: 3, missedCloud: true });
export const SMALL = new Landscape({ width: 48, height: 32, seed: 3, clearing: CLEARING });
/** Several chunks each way, with odd sides and three overviews. */
export const LARGE = new Landscape({ width: 1101, height: 555, seed: 4 });

async function publishBy(command, store, tile, landscape, dates, ...flags) {
  const scenes = mkdtempSync(join(tmpdir(), 'verdure-test-'));
  try {
    for (const date of dates) await writeSimulatedScene(scenes, landscape, date);
    await verdure(command, scenes, '--out', store.location, '--tile', tile, '--workers', 1, ...flags);
  } finally {
    rmSync(scenes, { recursive: true });
  }
}

/** Publish a landscape's composites as a tile: one by one, or all at once. */
export const publish = (...args) => publishBy('replay', ...args);
export const publishArchive = (...args) => publishBy('reconstruct', ...args);

export const publishSmall = (store) =>
  publish(store, 'small', SMALL, datesBetween('terra', '2020-01-01', '2023-09-30'), '--from', '2023-04-01');

export const publishLarge = (store) => publish(store, 'large', LARGE, ['2023-01-01'], '--method', 'linear');

/** A store that the tests of a file share, and must not change. */
export function sharedStore(...publishers) {
  const store = new FolderStore(mkdtempSync(join(tmpdir(), 'verdure-test-')));
  beforeAll(() => Promise.all(publishers.map((publisher) => publisher(store))), 300_000);
  afterAll(() => rmSync(store.location, { recursive: true }));
  return store;
}

/** Serves a store until the test ends. */
export async function serve(store, { token = undefined, port = 0 } = {}) {
  const faults = [];
  const report = (error) => faults.push(error);
  const server = await listenHttp({ host: '127.0.0.1', token }, port, viewerRoutes(store, report), report);
  onTestFinished(server.close);
  return { ...server, faults, get: (path) => fetch(server.address + path) };
}

/** The file that a date's STAC Item links to. */
export async function imageOf(store, tile, date, asset = 'ndvi') {
  const item = JSON.parse((await store.get(`${tile}/${date}/item.json`)).bytes);
  return join(store.location, tile, date, item.assets[asset].href);
}

const BANDS = ['filled', 'smoothed', 'flag', 'uncertainty', 'anomaly', 'alert', 'screened'];

/** Every band of a published image, as GDAL reads it. */
export async function bandsByGdal(store, tile, date, asset = 'ndvi') {
  const folder = new FolderStore(temporaryFolder());
  const raw = ['-q', '-of', 'ENVI', '-co', 'INTERLEAVE=BSQ'];
  await run('gdal_translate', [...raw, await imageOf(store, tile, date, asset), join(folder.location, 'raw')]);
  const all = new Int16Array(new Uint8Array((await folder.get('raw')).bytes).buffer);
  const length = all.length / BANDS.length;
  return Object.fromEntries(BANDS.map((band, at) => [band, all.subarray(at * length, (at + 1) * length)]));
}
