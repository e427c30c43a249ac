import { createHash } from 'node:crypto';
import { cpSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { discover } from '../../src/ingest/discovery/discover.js';
import { createInternalPipeline } from '../../src/pipeline.js';
import { writeSimulatedScene } from '../../src/simulation/scenes.js';
import { readManifest, withImage } from '../../src/sinks/published.js';
import { FolderStore } from '../../src/store/folder.js';
import { publishedIn } from '../../src/window/manifest.js';
import { temporaryFolder } from './environment.js';

export const TILE = 'h12v10';

export const emptyStore = () => new FolderStore(temporaryFolder());

export function copyOf({ location }) {
  const copy = emptyStore();
  cpSync(location, copy.location, { recursive: true });
  return copy;
}

/** Writes a landscape's composites as MOD13 files, and returns all that the folder then holds as one delivery. */
export async function simulate(landscape, dates, { folder = temporaryFolder(), stamp = undefined } = {}) {
  for (const date of dates) await writeSimulatedScene(folder, landscape, date, stamp);
  return (await discover([folder], { scratch: temporaryFolder() })).tiles[0];
}

/** The part of a delivery on some dates. */
export const on = (delivery, ...dates) => ({
  ...delivery,
  scenes: delivery.scenes.filter(({ date }) => dates.includes(date)),
});

/** A pipeline that is closed when the test ends. `submitAll` takes requests one after another. */
export function pipelineOn(store, options = {}) {
  const pipeline = createInternalPipeline({ store, workers: 1, ...options });
  onTestFinished(() => pipeline.close());
  const submitAll = async (requests) => {
    const outcomes = [];
    for (const request of requests) outcomes.push(await pipeline.submit(request));
    return outcomes;
  };
  return { ...pipeline, submitAll };
}

/** Every key of a store, with a digest of its bytes. */
export async function snapshot(store) {
  const digests = {};
  for (const key of await store.list('')) {
    digests[key] = createHash('sha1')
      .update((await store.get(key)).bytes)
      .digest('hex');
  }
  return digests;
}

/** The raw values of one published band. */
export async function readBand(store, date, band, { which = 'current', tile = TILE } = {}) {
  const manifest = await readManifest(store, tile);
  const { width, height } = manifest.grid;
  return withImage(store, manifest, date, which, (image) => image.read(band, { x: 0, y: 0, width, height }));
}

/** The named bands of every published date. */
export async function readAll(store, bands, tile = TILE) {
  const all = {};
  for (const { date } of publishedIn(await readManifest(store, tile))) {
    for (const band of bands) all[`${date} ${band}`] = (await readBand(store, date, band, { tile })).join();
  }
  return all;
}

export const readJson = async (store, key) => JSON.parse(Buffer.from((await store.get(key)).bytes).toString());
