import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { discover } from '#dist/ingest/discovery/discover.js';
import { asArchive, asStream } from '#dist/ingest/requests.js';
import { readManifest } from '#dist/sinks/published.js';
import { seededRandom } from '#dist/util/random.js';
import { emptyStore, pipelineOn, readBand } from '../support/tiles.js';

export const SIDE = 12;
export const QUICK = { method: 'linear', screen: 'off' };

/** A raster whose pixel at x, y is `value(x, y, noise)`, where `noise` is standard normal. */
export function field(seed, value, more = {}) {
  const { normal } = seededRandom(seed);
  const values = Array.from({ length: SIDE * SIDE }, (_, at) => value(at % SIDE, Math.floor(at / SIDE), normal()));
  return { values: values.map(Math.round), width: SIDE, ...more };
}

/** Forest that gets greener to the east. */
export const forest = (x, y, noise) => 6000 + 150 * x + 150 * noise;

/** A store with a pipeline on it, which takes files as a folder or as one event after another. */
export function monitor(settings = QUICK) {
  const store = emptyStore();
  const { submitAll } = pipelineOn(store, { settings });
  const run = async (inputs, options, requestsOf) =>
    submitAll((await discover([inputs].flat(), options)).tiles.flatMap((tile) => requestsOf(tile)));
  return {
    store,
    archive: async (inputs, options = {}) => (await run(inputs, options, asArchive))[0],
    replay: (inputs, options = {}) => run(inputs, options, asStream),
    /** Each date's files are discovered alone. */
    async live(folder, dates, options = {}) {
      const outcomes = [];
      for (const date of dates) outcomes.push(...(await run(filesWith(folder, date), options, asStream)));
      return outcomes;
    },
    manifest: (tile = 'area') => readManifest(store, tile),
    band: async (date, name, more = {}) => [...(await readBand(store, date, name, { tile: 'area', ...more }))],
  };
}

export const filesWith = (folder, text) =>
  readdirSync(folder).flatMap((name) => (name.includes(text) ? join(folder, name) : []));
