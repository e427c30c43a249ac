/**
 * Reads seeded mutations of the files in a folder, and prints any that end in neither a result nor a one-line INPUT
 * error. It is a program of its own, so that a hang or a huge allocation can be capped and measured.
 *
 *     node mutate-and-read.js KIND FOLDER RUNS SEED
 */
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { discover } from '#dist/ingest/discovery/discover.js';
import { reportOf } from '#dist/ingest/discovery/report.js';
import { readScenes } from '#dist/ingest/read/scenes.js';
import { decodeText } from '#dist/util/decode-text.js';
import { readPoints } from '#dist/points/read/read.js';
import { placeReadings } from '#dist/points/read/series.js';
import { binaryMutations, mutate, textMutations } from './mutations.js';

const [kind, folder, runs, seed] = process.argv.slice(2);
const BLOCK = 128;

/** Discovers a raster, and reads the first block of each scene. */
async function readRaster(path, options = {}) {
  const scratch = mkdtempSync(join(folder, 'scratch'));
  try {
    const found = await discover([path], { scratch, ...options });
    await reportOf(found);
    for (const { scenes, grid } of found.tiles) {
      await readScenes(scenes, grid, {
        x: 0,
        y: 0,
        width: Math.min(grid.width, BLOCK),
        height: Math.min(grid.height, BLOCK),
      });
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

function readTable(path) {
  const { sites } = readPoints(decodeText(readFileSync(path)), path);
  for (const [site, readings] of sites) placeReadings(site, readings, true);
}

const KINDS = {
  tif: [binaryMutations, readRaster],
  vrt: [textMutations, readRaster],
  dates: [textMutations, (dates) => readRaster(join(folder, 'stack.tiff'), { dates })],
  csv: [textMutations, readTable],
};
const [mutations, read] = KINDS[kind];
const originals = readdirSync(folder).filter((name) => name.endsWith(`.${kind}`));
const path = join(folder, `mutated_ndvi_2020-01-01.${kind}`);
const report = { read: 0, refused: 0, faults: [], slowest: { seconds: 0 } };

const cases = fc.sample(fc.tuple(fc.constantFrom(...originals), mutations), {
  seed: Number(seed),
  numRuns: Number(runs),
});
for (const [at, [name, changes]] of cases.entries()) {
  writeFileSync(path, mutate(readFileSync(join(folder, name)), changes));
  const start = process.cpuUsage();
  try {
    await read(path);
    report.read++;
  } catch (error) {
    if (error.code === 'INPUT' && !error.message.includes('\n')) report.refused++;
    else report.faults.push(`case ${at}, of ${name}: ${error.stack.slice(0, 400)}`);
  }
  const { user, system } = process.cpuUsage(start);
  const seconds = (user + system) / 1e6;
  if (seconds > report.slowest.seconds) report.slowest = { seconds, at, name };
}
rmSync(path);
console.log(JSON.stringify({ ...report, megabytes: process.resourceUsage().maxRSS / 1024 }));
