// Trials on the Tura Landsat scenes: a clear scene is put under another scene's clouds.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withInputs } from '#dist/cli/inputs.js';
import { compare, metricsOf } from '#dist/evaluation/metrics.js';
import { readSampleArea } from '#dist/evaluation/read.js';
import { Flag, isObserved, NODATA, planeOf } from '#dist/raster/cube.js';
import { folderOf } from '../accuracy/scenes.js';
import { runPeer } from '../peers.js';

const PEERS = ['tensorly==0.10.0', 'scikit-learn==1.9.1'];
export const SIDE = 128;
export const PIXELS = SIDE * SIDE;
/** Tura is forest and fields with a median NDVI near 0.8, so a lower threshold would leave one class. */
export const VEGETATION = 0.8;
/** The paper's algorithm. */
export const PLAIN = { window: 3, lookAhead: false, seasonal: false, residuals: false };

export function ranked(setting) {
  const [timeRank, rowRank, columnRank] = setting.split('x').map(Number);
  return { timeRank, rowRank, columnRank };
}

/** One block of Tura; each scene's clear share; and the flags of the scenes that are 20 to 80 % clear. */
export async function readTura() {
  const region = { x: 0, y: 0, width: SIDE, height: SIDE };
  const cube = await withInputs([folderOf('Tura')], {}, ({ tiles }) => readSampleArea({ ...tiles[0], region }));
  const masks = cube.days.map((_, t) => planeOf(cube, t).flags);
  const clear = masks.map((flags) => flags.filter(isObserved).length / PIXELS);
  return { cube, clear, clouds: masks.filter((_, t) => clear[t] >= 0.2 && clear[t] <= 0.8) };
}

/** A copy of the scenes at `places`, with the last under `clouds` if given. `truth` is what they hide. */
export function streamOf(cube, places, clouds) {
  const [values, flags] = [new Int16Array(places.length * PIXELS), new Uint8Array(places.length * PIXELS)];
  places.forEach((t, at) => {
    values.set(planeOf(cube, t).values, at * PIXELS);
    flags.set(planeOf(cube, t).flags, at * PIXELS);
  });
  const stream = { ...cube, days: places.map((t) => cube.days[t]), values, flags };
  const newest = planeOf(stream, places.length - 1);
  const truth = new Int16Array(PIXELS).fill(NODATA);
  clouds?.forEach((flag, pixel) => {
    if (isObserved(flag)) return;
    [truth[pixel], newest.values[pixel], newest.flags[pixel]] = [newest.values[pixel], NODATA, Flag.cloud];
  });
  return { ...stream, truth, newest: newest.values };
}

/** The metrics of one image of estimates for each stream, over all their hidden pixels. */
export function score(streams, images) {
  const joined = (parts) => Int16Array.from(parts.flatMap((part) => [...part]));
  const truth = joined(streams.map((stream) => stream.truth));
  return metricsOf(compare(truth, joined(images), PIXELS, VEGETATION).tally, VEGETATION);
}

/** Have peers.py fill the newest image of each stream. Returns those images and the CPU seconds it took. */
export function fillByPeer(streams, peer, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'verdure-bench-'));
  try {
    const files = streams.map(({ values, days }, at) => {
      writeFileSync(join(folder, `${at}`), values);
      return { path: join(folder, `${at}`), days };
    });
    const seconds = runPeer(join(import.meta.dirname, 'peers.py'), PEERS, { peer, options, side: SIDE, files });
    return { seconds, images: files.map(({ path }) => new Int16Array(Uint8Array.from(readFileSync(path)).buffer)) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
