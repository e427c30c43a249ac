// Shared by the tests of zones in the service: six years of one tile, and zones of which one is then felled.
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { asArchive } from '../../src/ingest/requests.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { loadProjection } from '../../src/raster/projection.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { FolderStore } from '../../src/store/folder.js';
import { readSummary } from '../../src/zones/stored.js';
import { pipelineOn, simulate, TILE } from '../support/tiles.js';
import { feature, writeFeatures } from '../vector/support.js';
import { localSetting } from './local.js';

export const LIVE = datesBetween('terra', '2023-06-10', '2023-09-30');
export const LAND = { width: 16, height: 16, seed: 1, clearing: { x: 5, y: 5, radius: 3, date: LIVE[0] } };
/** The zone within the clearing. */
export const FELLED = 'Río "Seco", <b>=1+1</b> \\ {x}';
/** A zone far from it, whose name is too long for a label. */
export const QUIET = `Quiet\n${'é'.repeat(100)}`;

const landscape = new Landscape(LAND);
const projection = await loadProjection(landscape.grid);

const ringOf = (left, top, right, bottom) =>
  [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
    [left, top],
  ].map(([x, y]) => projection.toLonLat(x, y));

/** A box of about a tenth of a pixel around a point given in pixels. */
export function boxAt(column, row) {
  const [lon, lat] = projection.toLonLat(column, row);
  return [lon - 1e-4, lat - 1e-4, lon + 1e-4, lat + 1e-4];
}

/** Whether every change of class that the store's figures brought has been sent. */
export const isAllSent = async (store) => (await readSummary(new FolderStore(store))).summary.unsent.length === 0;

/** The felled zone's status, or undefined before the first figures. It is cheap enough to poll, as GetZone is not. */
export async function felledStatus(api) {
  const { zones } = await api.call('ListZones').catch(() => ({ zones: [] }));
  return zones.find(({ zone }) => zone.name === FELLED);
}

let archive;
afterAll(() => archive && rmSync(archive, { recursive: true }));

/** As `localSetting`, with the archive in its store and zones in its `zoneSettings`. */
export async function zonedSetting() {
  if (!archive) {
    archive = mkdtempSync(join(tmpdir(), 'verdure-zoned-'));
    const delivery = await simulate(landscape, datesBetween('terra', '2017-06-01', '2023-05-25'));
    await pipelineOn(new FolderStore(archive), { settings: { method: 'linear' } }).submitAll(asArchive(delivery));
  }
  const setting = localSetting();
  cpSync(archive, setting.store, { recursive: true });
  const file = writeFeatures([
    feature(FELLED, [ringOf(3.5, 3.5, 6.5, 6.5)]),
    feature(QUIET, [ringOf(12.5, 12.5, 15.5, 15.5)]),
    feature('', [ringOf(0.5, 0.5, 15.5, 15.5)]),
    feature('Abroad', [ringOf(100, 100, 110, 110)]),
  ]);
  return {
    ...setting,
    file,
    zoneSettings: { 'zones.file': file, 'zones.baseline': '2017-2022' },
    liveEvent: (date, land = landscape) => setting.eventOf(TILE, date, land),
  };
}
