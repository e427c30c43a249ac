import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { expect, test } from 'vitest';
import { sameGrid } from '#dist/raster/align.js';
import { loadProjection } from '#dist/raster/projection.js';
import { download, load, SINUSOIDAL } from '../ingest/support.js';
import { ROOT } from '../support/environment.js';

const NAME = 'ndvi_2020-01-01.tif';
const SYSTEMS = {
  [SINUSOIDAL]: [-10703913, 2897094, 231.66],
  'EPSG:4326': [36.82, 0.53, 0.002],
  'EPSG:32755': [643185, 6274315, 30],
  'EPSG:3035': [4321000, 3210000, 100],
  'EPSG:3857': [-5000000, -1200000, 250],
  'EPSG:5070': [1373258, 2362894, 1000],
  'EPSG:31982': [500000, 7500000, 10],
  'EPSG:2263': [990000, 200000, 100],
  '+proj=aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +datum=WGS84': [1373258, 2362894, 926.6],
  '+proj=sinu +datum=WGS84': [711648, 5132578, 463.3],
};

async function gridsIn(context, rasters) {
  const folder = download(context, Object.fromEntries(rasters.map((raster, at) => [`${at}/${NAME}`, raster])));
  const paths = rasters.map((_, at) => join(folder, `${at}/${NAME}`));
  return Promise.all(paths.map(async (path) => ({ path, grid: (await load(path)).grid })));
}

const placed = (srs, [x, y, step]) => ({ values: [5000], srs, transform: [x, step, 0, y, 0, -step] });

test('pixels are placed on Earth where GDAL places them, and back', async (context) => {
  const grids = await gridsIn(
    context,
    Object.entries(SYSTEMS).map(([srs, place]) => placed(srs, place)),
  );
  for (const [at, { path, grid }] of grids.entries()) {
    const printed = execFileSync('gdaltransform', ['-t_srs', 'EPSG:4326', path], {
      input: '12.5 34.5',
      encoding: 'utf8',
    });
    const [lon, lat] = printed.split(' ').map(Number);
    const projection = await loadProjection(grid);
    const system = Object.keys(SYSTEMS)[at];
    expect(projection?.toLonLat(12.5, 34.5), system).toEqual([expect.closeTo(lon, 4), expect.closeTo(lat, 4)]);
    expect(projection.toPixel(lon, lat), system).toEqual([expect.closeTo(12.5, 1), expect.closeTo(34.5, 1)]);
  }
});

test('a custom system is placed on a worker thread too', async (context) => {
  const albers = Object.entries(SYSTEMS).find(([srs]) => srs.includes('aea'));
  const [{ grid }] = await gridsIn(context, [placed(...albers)]);
  const code = `const { parentPort, workerData: { url, grid } } = require('node:worker_threads');
    import(url).then((m) => m.loadProjection(grid)).then((p) => parentPort.postMessage(p.toLonLat(0, 0)));`;
  const url = pathToFileURL(join(ROOT, 'dist/raster/projection.js')).href;
  const [place] = await once(new Worker(code, { eval: true, workerData: { url, grid } }), 'message');
  expect(place).toEqual((await loadProjection(grid)).toLonLat(0, 0));
});

test("a pixel's area is that on the ground", async (context) => {
  const grids = await gridsIn(context, [
    placed('EPSG:3035', SYSTEMS['EPSG:3035']),
    placed('EPSG:4326', [10, 60.005, 0.01]),
  ]);
  const [equalArea, degrees] = await Promise.all(grids.map(({ grid }) => loadProjection(grid)));
  expect(equalArea.pixelHectares(0)).toBeCloseTo(1, 3);
  // At 60 degrees north, a degree of latitude is 111.412 km and one of longitude 55.800 km.
  expect(degrees.pixelHectares(0)).toBeCloseTo(111.412 * 0.558, 1);
});

test('two spellings of one system, and rounded origins, are one grid', async (context) => {
  const [code, spelt, shifted] = await gridsIn(context, [
    placed('EPSG:32632', [600000, 5100000, 30]),
    placed('+proj=utm +zone=32 +ellps=WGS84', [600000.01, 5100000, 30]),
    placed('EPSG:32632', [600003, 5100000, 30]),
  ]);
  expect([spelt, shifted].map(({ grid }) => sameGrid(code.grid, grid))).toEqual([true, false]);
});
