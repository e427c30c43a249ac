import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { Key } from '../../src/raster/crs.js';
import { loadProjection } from '../../src/raster/projection.js';
import { needProgram } from '../support/environment.js';

it.for([
  [27700, -2, 53],
  [28992, 5, 52],
  [2056, 8, 47],
  [31467, 9, 50],
  [2048, 19.5, -33],
])('places a grid in EPSG:%i within 5 m of where GDAL does, both ways', async ([epsg, lon, lat], context) => {
  needProgram(context, 'gdaltransform');
  const flags = ['-s_srs', 'EPSG:4326', '-t_srs', `EPSG:${epsg}`, '-output_xy'];
  const origin = execFileSync('gdaltransform', flags, { input: `${lon} ${lat}\n`, encoding: 'utf8' })
    .split(' ')
    .map(Number);
  const crs = { keys: [1, 1, 0, 2, Key.modelType, 0, 1, 1, Key.projectedCode, 0, 1, epsg], doubles: [], ascii: '' };
  const projection = await loadProjection({ width: 1, height: 1, origin, step: [1, -1], crs });
  expect(Math.hypot(...projection.toPixel(lon, lat))).toBeLessThan(5);
  const [east, north] = projection.toLonLat(0, 0);
  expect(Math.hypot(east - lon, north - lat) * 111_000).toBeLessThan(5);
});
