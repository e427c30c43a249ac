// Time and memory of whole commands, as the tile, the stream and the pool grow.
import { join } from 'node:path';
import { measure, measureTraffic, megabytesIn, ratioOf } from './measure.js';
import { lastDates, repeated, TILE, writeScenes } from './scenes.js';

async function reconstruct(folder, name, landscape, dates, ...flags) {
  const scenes = await writeScenes(join(folder, `${name}-scenes`), landscape, lastDates(dates));
  return measure('reconstruct', scenes, '--out', join(folder, name), ...flags).used;
}

export async function paperSize(folder) {
  return { '400 x 400 x 414': await reconstruct(folder, 'paper', repeated(400, 1), 414) };
}

export async function twoWorkers(folder) {
  const scenes = await writeScenes(join(folder, 'scenes'), repeated(240, 5), lastDates(230));
  const [one, two] = [1, 2].map(
    (workers) => measure('reconstruct', scenes, '--out', join(folder, `${workers}`), '--workers', workers).used,
  );
  return { '1200 x 1200 x 230, one worker': one, 'two workers': two, 'one over two': ratioOf(one, two) };
}

export async function scalePixels(folder) {
  const small = await reconstruct(folder, 'small', repeated(256, 2), 115);
  const large = await reconstruct(folder, 'large', repeated(256, 8, 5), 115);
  return { '512 x 512 x 115': small, '2048 x 1280 x 115': large, ratio: ratioOf(large, small) };
}

export async function scaleDates(folder) {
  const [history, dates] = [230, lastDates(230 + 460)];
  const used = [];
  for (const live of [46, 460]) {
    const scenes = await writeScenes(join(folder, `scenes-${live}`), repeated(256, 1), dates.slice(0, history + live));
    used.push(measure('replay', scenes, '--out', join(folder, `${live}`), '--from', dates[history]).used);
  }
  return { '256 x 256, 46 dates streamed': used[0], '460 dates': used[1], ratio: ratioOf(used[1], used[0]) };
}

/** Live updates of a 10-year window that fills the cache. */
export async function fullCache(folder) {
  const dates = lastDates(230 + 8);
  const scenes = await writeScenes(join(folder, 'scenes'), repeated(256, 3), dates);
  return {
    '768 x 768, 8 dates streamed': measure('replay', scenes, '--out', join(folder, 'store'), '--from', dates[230]).used,
  };
}

/** A full MODIS tile: two years taken at once with the last six composites published, then one more composite. */
export async function fullTile(folder) {
  const [landscape, dates, store] = [repeated(960, 5), lastDates(47), join(folder, 'store')];
  const archive = await writeScenes(join(folder, 'archive'), landscape, dates.slice(0, -7));
  const history = measure('replay', archive, '--out', store, '--from', dates.at(-7));
  const live = await writeScenes(join(folder, 'live'), landscape, dates.slice(-7, -1));
  measure('replay', live, '--out', store);
  const newest = await writeScenes(join(folder, 'newest'), landscape, dates.slice(-1));
  const update = measureTraffic('replay', newest, '--out', store);
  console.table({
    'MB of state': Math.round(megabytesIn(join(store, '.state'))),
    'MB an image': Math.round(megabytesIn(join(store, TILE, dates.at(-1)))),
    ...Object.fromEntries(Object.entries(update.traffic).map(([name, sum]) => [`update: ${name}`, Math.round(sum)])),
  });
  return { '4800 x 4800, 40 composites of history': history.used, 'one update, 47 in the window': update.used };
}
