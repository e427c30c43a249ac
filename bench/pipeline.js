// The whole pipeline, files in to files out, on simulated scenes. Run it on an idle machine, after `npm run build`.
//   node bench/pipeline.js [part...]
// The last part needs 12 GB in the temporary folder.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { bytesRead } from './pipeline/bytes-read.js';
import { besideNumpy } from './pipeline/numpy.js';
import { fullCache, fullTile, paperSize, scaleDates, scalePixels, twoWorkers } from './pipeline/sizes.js';
import { warmUpdate } from './pipeline/update.js';

const PARTS = {
  numpy: besideNumpy,
  paper: paperSize,
  update: warmUpdate,
  bytes: bytesRead,
  workers: twoWorkers,
  pixels: scalePixels,
  dates: scaleDates,
  cache: fullCache,
  tile: fullTile,
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!wanted.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
for (const name of wanted) {
  const folder = mkdtempSync(join(tmpdir(), 'verdure-bench-'));
  try {
    console.log(`\n${name}`);
    const rows = await PARTS[name](folder);
    for (const row of Object.values(rows)) for (const key in row) row[key] = Number(row[key].toPrecision(3));
    console.table(rows);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
