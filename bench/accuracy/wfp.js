// Verdure's whole run beside just the arithmetic of WFP's Whittaker kernel, on one cloudy scene with and without flags.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { withInputs } from '#dist/cli/inputs.js';
import { addMissedClouds } from '#dist/evaluation/hide.js';
import { readSampleArea } from '#dist/evaluation/read.js';
import { crop } from '#dist/raster/blocks.js';
import { fromDay } from '#dist/raster/calendar.js';
import { Flag, isObserved, NODATA, planeOf, SCALE } from '#dist/raster/cube.js';
import { Landscape } from '#dist/simulation/landscape.js';
import { writeSimulatedScene } from '#dist/simulation/scenes.js';
import { readManifest, withImage } from '#dist/sinks/published.js';
import { openStore } from '#dist/store/open.js';
import { seededRandom } from '#dist/util/random.js';
import { runPeer } from '../peers.js';
import { measure } from '../pipeline/measure.js';
import { TILE } from '../pipeline/scenes.js';
import { folderOf, markdownTable } from './scenes.js';

/** Its wheel was built for NumPy 1 and does not load, so pip compiles it. That needs a C compiler. */
const PEER = ['vam.whittaker==2.0.6', '--no-binary=vam.whittaker'];
const [COMPOSITES, CLOUD_PERCENT] = [414, 20];
/** MOD13's value for a cell with no data. */
const FILL = -3000;

/** The first composites of Mohinora, repeated to fill a square. */
async function realScene(side) {
  const scene = await withInputs([folderOf('Mohinora')], {}, ({ tiles: [tile] }) =>
    readSampleArea({ ...tile, region: { x: 0, y: 0, width: tile.grid.width, height: tile.grid.height } }),
  );
  const repeated = (cells) =>
    new cells.constructor(side * side * COMPOSITES).map((_, cell) => {
      const [x, y, t] = [cell % side, Math.floor(cell / side) % side, Math.floor(cell / side ** 2)];
      return cells[(t * scene.height + (y % scene.height)) * scene.width + (x % scene.width)];
    });
  const [values, flags] = [scene.values, scene.flags].map(repeated);
  return { width: side, height: side, days: scene.days.slice(0, COMPOSITES), perYear: scene.perYear, values, flags };
}

/** Write a cube as a MOD13Q1 download, with or without its quality files. */
async function writeDownload(folder, cube, withFlags) {
  const { grid } = new Landscape(cube);
  for (const [t, day] of cube.days.entries()) {
    const { values, flags } = planeOf(cube, t);
    const observe = (_, rows) => ({
      ndvi: crop(values, cube.width, rows).map((value) => (value === NODATA ? FILL : value)),
      reliability: Int16Array.from(crop(flags, cube.width, rows), (flag) => (flag <= Flag.cloud ? flag : -1)),
    });
    const [, quality] = await writeSimulatedScene(folder, { grid, observe }, fromDay(day));
    if (!withFlags) rmSync(quality);
  }
}

/** `reconstruct` with its defaults: the CPU seconds of the process, and the errors of its `smoothed` band. */
async function runVerdure(folder, { cube, truth, clouded }, withFlags) {
  const [scenes, out] = [join(folder, 'scenes'), join(folder, 'store')];
  await writeDownload(scenes, cube, withFlags);
  const seconds = measure('reconstruct', scenes, '--out', out).used['CPU s'];

  const store = await openStore(out);
  const manifest = await readManifest(store, TILE);
  const whole = { x: 0, y: 0, width: cube.width, height: cube.height };
  const curves = new Int16Array(truth.length);
  for (const [t, day] of cube.days.entries()) {
    const band = await withImage(store, manifest, fromDay(day), 'current', (image) => image.read('smoothed', whole));
    curves.set(band, t * band.length);
  }
  const maeWhere = (isScored) => {
    let [sum, count] = [0, 0];
    for (let cell = 0; cell < truth.length; cell++) {
      if (truth[cell] === NODATA || !isScored(cell)) continue;
      sum += Math.abs(curves[cell] - truth[cell]);
      count++;
    }
    return sum / count / SCALE;
  };
  return { name: 'Verdure', seconds, underCloud: maeWhere((cell) => clouded[cell]), everywhere: maeWhere(() => true) };
}

function runWfp(folder, { cube, truth, clouded }) {
  const file = join(folder, 'layers.raw');
  const seen = cube.values.map((value, cell) => (isObserved(cube.flags[cell]) ? value : NODATA));
  writeFileSync(file, Buffer.concat([seen, truth, clouded].map((layer) => new Uint8Array(layer.buffer))));
  return runPeer(join(import.meta.dirname, 'wfp.py'), PEER, { file, composites: cube.days.length });
}

export async function wfp(side = 160) {
  const clear = await realScene(side);
  const { cube, truth } = addMissedClouds(clear, seededRandom(1), CLOUD_PERCENT);
  const clouded = cube.values.map((value, cell) => Number(value !== clear.values[cell]));
  const flagged = { ...cube, flags: cube.flags.map((flag, cell) => (clouded[cell] ? Flag.cloud : flag)) };

  const rows = [];
  for (const withFlags of [true, false]) {
    const folder = mkdtempSync(join(tmpdir(), 'verdure-bench-'));
    try {
      const problem = { cube: withFlags ? flagged : cube, truth, clouded };
      const ours = await runVerdure(folder, problem, withFlags);
      for (const { name, seconds, underCloud, everywhere } of [ours, ...runWfp(folder, problem)]) {
        const times = [seconds.toFixed(1), (seconds / ours.seconds).toFixed(2)];
        rows.push([
          `${withFlags ? 'Flags' : 'No flags'}: ${name}`,
          ...times,
          underCloud.toFixed(4),
          everywhere.toFixed(4),
        ]);
      }
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  const header = [`${side} x ${side} x ${COMPOSITES}`, 'CPU s', 'over Verdure', 'MAE under cloud', 'MAE everywhere'];
  return { wfp: `${markdownTable(header, rows)}\n\nOn ${cpus()[0].model}, with Node ${process.version}.` };
}
