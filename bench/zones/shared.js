import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { loadProjection } from '../../dist/raster/projection.js';

const BIN = join(import.meta.dirname, '../../dist/cli/main.js');

export function dataPath(name) {
  if (!process.env.VERDURE_DATA) throw new Error('Set VERDURE_DATA to the folder of real scenes.');
  return resolve(process.env.VERDURE_DATA, name);
}

export const verdure = (...args) =>
  execFileSync(process.execPath, [BIN, ...args], { stdio: ['ignore', 'pipe', 'ignore'], maxBuffer: Infinity });

/** Write zones that share out a whole grid, with winding borders of `points` points on each side. */
export async function writePatchwork(folder, grid, columns, rows, points = 50) {
  const projection = await loadProjection(grid);
  const place = (u, v) => {
    const [across, down] = [
      u + 0.08 * Math.sin(19 * v) * Math.sin((Math.PI * u) / columns),
      v + 0.08 * Math.sin(17 * u) * Math.sin((Math.PI * v) / rows),
    ];
    return projection.toLonLat((across * grid.width) / columns, (down * grid.height) / rows);
  };
  const steps = Array.from({ length: points }, (_, at) => at / points);
  const features = Array.from({ length: columns * rows }, (_, at) => {
    const [u, v] = [at % columns, Math.floor(at / columns)];
    const sides = [
      (t) => place(u + t, v),
      (t) => place(u + 1, v + t),
      (t) => place(u + 1 - t, v + 1),
      (t) => place(u, v + 1 - t),
    ];
    const ring = [...sides.flatMap((side) => steps.map(side)), place(u, v)];
    return {
      type: 'Feature',
      properties: { name: `Patch ${at + 1}` },
      geometry: { type: 'Polygon', coordinates: [ring] },
    };
  });
  const path = join(folder, 'zones.geojson');
  writeFileSync(path, JSON.stringify({ type: 'FeatureCollection', features }));
  return path;
}
