import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { discover } from '#dist/ingest/discovery/discover.js';
import { readScenes } from '#dist/ingest/read/scenes.js';
import { need, temporaryFolder } from '../support/environment.js';

export const SINUSOIDAL = '+proj=sinu +R=6371007.181 +units=m';
export const UTM = { srs: 'EPSG:32632', transform: [600000, 30, 0, 5100000, 0, -30] };
export const NONE = -32768;

let python;

/** The Python that has GDAL's bindings, which come with its tools. One process writes all of a test's files. */
export function pythonWithGdal(context) {
  python ??= ['/usr/bin/python3', 'python3'].find((name) => spawnSync(name, ['-c', 'import osgeo.gdal']).status === 0);
  need(context, python, 'python3-gdal');
  return python;
}

/** Has GDAL write rasters, by name. Each is a row of Int16 on a MODIS grid unless it says otherwise. */
export function tryWriting(context, folder, rasters) {
  const list = Object.entries(rasters).map(([name, raster]) => {
    const { values, ...rest } = Array.isArray(raster) ? { values: raster } : raster;
    const bands = rest.bands ?? [values];
    const transform = [-10703913.69, 231.656358264, 0, 2897094.416, 0, -231.656358264];
    return {
      path: join(folder, name),
      bands,
      width: bands[0].length,
      type: 'Int16',
      transform,
      srs: SINUSOIDAL,
      ...rest,
    };
  });
  const input = JSON.stringify(list, (_, value) => (Number.isNaN(value) ? 'nan' : value));
  const script = join(import.meta.dirname, 'write-rasters.py');
  return JSON.parse(execFileSync(pythonWithGdal(context), [script], { input, encoding: 'utf8' }));
}

/** A new folder with these rasters and text files in it. */
export function download(context, rasters, texts = {}) {
  const folder = temporaryFolder();
  expect(tryWriting(context, folder, rasters)).toEqual({});
  for (const [name, text] of Object.entries(texts)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Discovers the inputs, and reads every scene whole. The first tile's fields are also at the top. */
export async function load(inputs, options = {}) {
  const found = await discover([inputs].flat(), { scratch: temporaryFolder(), ...options });
  const tiles = [];
  for (const tile of found.tiles) {
    const { grid, scenes } = tile;
    const planes = await readScenes(scenes, grid, { x: 0, y: 0, width: grid.width, height: grid.height });
    tiles.push({
      ...tile,
      dates: scenes.map(({ date }) => date),
      values: planes.map(({ values }) => [...values]),
      flags: planes.map(({ flags }) => [...flags]),
      outOfRange: planes.map(({ outOfRange }) => outOfRange),
    });
  }
  return { ...found, ...tiles[0], tiles };
}

/** The one line with which the inputs are refused. */
export async function refusal(inputs, options = {}) {
  const error = await load(inputs, options).then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error, error?.stack).toMatchObject({ name: 'VerdureError', code: 'INPUT' });
  expect(error.message).not.toContain('\n');
  return error.message;
}

export const gdal = (tool, ...args) => execFileSync(tool, args.map(String), { encoding: 'utf8', stdio: 'pipe' });
