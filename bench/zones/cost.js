// What 1,000 zones add to one update of a simulated tile, in one process like the service.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { tuneEngine } from '../../dist/cli/engine.js';
import { createPipeline, discover, openStore } from '../../dist/index.js';
import { dayOfYear, fromYearDay } from '../../dist/raster/calendar.js';
import { encodeJson, parseJson } from '../../dist/store/json.js';
import { ZoneMonitor } from '../../dist/zones/monitor.js';
import { ZoneReader } from '../../dist/zones/reader.js';
import { megabytesIn } from '../pipeline/measure.js';
import { lastDates, repeated, writeScenes } from '../pipeline/scenes.js';
import { writePatchwork } from './shared.js';

const [WINDOW, OPEN, BASELINE] = [47, 7, [2010, 2014]];

/**
 * The store as it would be with five earlier years of the open seasons, whose images are in fact those of the first
 * revisions. Publishing five years would take hours, and an update reads only their normals, whose size is fixed.
 */
function withBaseline(store, open) {
  const images = new Map();
  const get = async (key) => {
    const object = await store.get(key);
    if (!key.endsWith('/manifest.json')) return object;
    const manifest = parseJson(object.bytes);
    const real = manifest.composites.filter(({ date }) => open.slice(0, -1).includes(date));
    const earlier = [0, 1, 2, 3, 4].flatMap((year) =>
      open.map((like, season) => {
        const [date, source] = [fromYearDay(BASELINE[0] + year, dayOfYear(like)), real[(year + season) % real.length]];
        const { first } = source.published;
        images.set(`${manifest.tile}/${date}/${first}.tif`, `${manifest.tile}/${source.date}/${first}.tif`);
        return { date, scenes: [], published: { revision: 1, first, current: first } };
      }),
    );
    return { ...object, bytes: encodeJson({ ...manifest, composites: [...earlier, ...manifest.composites] }) };
  };
  const passed = ['put', 'delete', 'list'].map((name) => [name, store[name].bind(store)]);
  const getRange = (key, ...range) => store.getRange(images.get(key) ?? key, ...range);
  return { location: store.location, get, getRange, ...Object.fromEntries(passed) };
}

async function used(work) {
  const before = process.cpuUsage();
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 20);
  await work().finally(() => clearInterval(timer));
  const { user, system } = process.cpuUsage(before);
  return { 'CPU s': (user + system) / 1e6, 'peak MB': Math.round(peak / 1e6) };
}

/** `side` is a multiple of 240, and the zones lie in `columns` and `rows`. */
export async function cost(folder, side = 4800, columns = 40, rows = 25) {
  const square = side % 960 === 0 ? 960 : 240;
  const dates = lastDates(WINDOW);
  const [landscape, location] = [repeated(square, side / square), join(folder, 'store')];
  const archive = await writeScenes(join(folder, 'archive'), landscape, dates.slice(0, -1));
  // In a process of its own, so that its memory does not count.
  execFileSync(process.execPath, [join(import.meta.dirname, 'archive.js'), archive, location, dates.at(-OPEN)]);
  const [tile] = (await discover([await writeScenes(join(folder, 'newest'), landscape, dates.slice(-1))])).tiles;
  tuneEngine();
  const store = await openStore(location);
  const pipeline = createPipeline({ store, workers: 2 });

  const options = { file: await writePatchwork(folder, tile.grid, Number(columns), Number(rows)), baseline: BASELINE };
  const monitor = await ZoneMonitor.open({
    store: withBaseline(store, dates.slice(-OPEN)),
    options,
    workers: 2,
    announce: async () => {},
  });
  const start = await used(() => monitor.catchUp());
  const update = await used(() => pipeline.submit(tile));
  const zones = await used(() => monitor.update(tile.tile));
  await Promise.all([pipeline.close(), monitor.close()]);

  const statuses = (await new ZoneReader(store).overview()).zones;
  if (!statuses.every(({ latest }) => latest.date === dates.at(-1) && latest.vci !== null))
    throw new Error('A zone has no VCI.');
  console.log(
    `${statuses.length} zones keep ${Math.round(megabytesIn(join(store.location, '.state/zones')))} MB for ${OPEN} seasons.`,
  );
  return {
    [`zones at the start, ${6 * OPEN - 1} dates`]: start,
    [`one update of ${side} x ${side}`]: update,
    'its zones': zones,
    'zones over update': { 'CPU s': zones['CPU s'] / update['CPU s'] },
  };
}
