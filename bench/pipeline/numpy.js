// Compares a whole run of the command with just the arithmetic of a NumPy ST-Tensor, timed on a corner of the tile.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Flag, NODATA, openStore } from '../../dist/index.js';
import { datesBetween } from '../../dist/raster/calendar.js';
import { Landscape } from '../../dist/simulation/landscape.js';
import { folderOf } from '../accuracy/scenes.js';
import { readScene } from '../alerts/scenes.js';
import { runPeer } from '../peers.js';
import { errorUnderCloud } from './accuracy.js';
import { measure, ratioOf } from './measure.js';
import { TILE, writeScenes } from './scenes.js';

const [SIDE, CORNER] = [160, { x: 0, y: 0, width: 32, height: 32 }];
const DATES = datesBetween('terra', '2001-01-01', '2018-12-31');

/** A real scene, repeated to fill the landscape's grid, under the landscape's simulated clouds. */
function underCloudsOf(landscape, scene) {
  const layer = (cells, date, { x, y, width, height }) => {
    const first = scene.dates.indexOf(date) * scene.width * scene.height;
    return new Int16Array(width * height).map((_, cell) => {
      const [column, row] = [x + (cell % width), y + Math.floor(cell / width)];
      return cells[first + (row % scene.height) * scene.width + (column % scene.width)];
    });
  };
  const good = scene.values.map((value, cell) => (scene.flags[cell] === Flag.good ? value : NODATA));
  return {
    grid: landscape.grid,
    truth: (date, region) => layer(good, date, region),
    observe(date, region) {
      const clouds = landscape.observe(date, region).reliability;
      const reliability = layer(scene.flags, date, region).map((flag, cell) =>
        flag > Flag.marginal || clouds[cell] === Flag.cloud ? Flag.cloud : flag,
      );
      const ndvi = layer(scene.values, date, region).map((value, cell) =>
        reliability[cell] === Flag.cloud ? 0 : value,
      );
      return { ndvi, reliability };
    },
  };
}

async function compare(folder, name, landscape) {
  const [scenes, out] = [await writeScenes(join(folder, 'scenes'), landscape, DATES), join(folder, name)];
  const ours = {
    'CPU s': measure('reconstruct', scenes, '--out', out).used['CPU s'],
    MAE: await errorUnderCloud(await openStore(out), TILE, landscape, DATES, CORNER),
  };

  const file = join(folder, 'corner.raw');
  const layers = DATES.flatMap((date) => [
    ...Object.values(landscape.observe(date, CORNER)),
    landscape.truth(date, CORNER),
  ]);
  writeFileSync(file, Buffer.concat(layers.map((layer) => new Uint8Array(layer.buffer))));
  const peer = runPeer(join(import.meta.dirname, 'st_tensor.py'), ['numpy'], { file, side: CORNER.width });
  const numpy = { 'CPU s': peer.seconds * (SIDE / CORNER.width) ** 2, MAE: peer.mae };
  return {
    [`${name}: Verdure`]: ours,
    [`${name}: NumPy`]: numpy,
    [`${name}: NumPy over Verdure`]: ratioOf(numpy, ours),
  };
}

export async function besideNumpy(folder) {
  const landscape = new Landscape({ width: SIDE, height: SIDE, seed: 2 });
  const real = process.env.VERDURE_DATA && underCloudsOf(landscape, await readScene(folderOf('Mohinora')));
  return { ...(real && (await compare(folder, 'Mohinora', real))), ...(await compare(folder, 'simulated', landscape)) };
}
