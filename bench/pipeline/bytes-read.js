// All the bytes that one update reads from the store, when its pipeline holds nothing in memory. State is kept in
// half-years, so the figure depends on how far the oldest one reaches beyond the window: each case is measured.
import { join } from 'node:path';
import { createPipeline, discover, openStore } from '../../dist/index.js';
import { Landscape } from '../../dist/simulation/landscape.js';
import { lastDates, writeScenes } from './scenes.js';

const AREA = { x: 0, y: 0, width: 256, height: 256 };
const [WINDOW, UPDATES] = [230, 12];

/** The store, with `onRead` told the size of each answer. */
function counted(store, onRead) {
  const counting = (method, sizeOf) => async (key, offset, length) => {
    const answer = await store[method](key, offset, length);
    onRead(answer ? sizeOf(answer) : 0);
    return answer;
  };
  return {
    location: store.location,
    get: counting('get', ({ bytes }) => bytes.length),
    getRange: counting('getRange', (bytes) => bytes.length),
    list: counting('list', (keys) => keys.join('').length),
    put: store.put.bind(store),
    delete: store.delete.bind(store),
  };
}

/** `scenes` is a folder of at least 242 composites of one tile. By default they are simulated. */
export async function bytesRead(folder, scenes = process.env.SCENES) {
  scenes ??= await writeScenes(join(folder, 'scenes'), new Landscape(AREA), lastDates(WINDOW + UPDATES));
  const [tile] = (await discover([scenes])).tiles;
  let read = 0;
  const store = counted(await openStore(join(folder, 'store')), (bytes) => (read += bytes));
  const submit = async (start, end) => {
    const pipeline = createPipeline({ store, workers: 1 });
    read = 0;
    await pipeline.submit({
      ...tile,
      scenes: tile.scenes.slice(start, end),
      publishFrom: tile.scenes[WINDOW - 1].date,
    });
    await pipeline.close();
    return read / (tile.grid.width * tile.grid.height);
  };
  await submit(0, WINDOW);
  const each = [];
  for (let t = WINDOW; t < WINDOW + UPDATES; t++) each.push(await submit(t, t + 1));
  const mean = each.reduce((sum, bytes) => sum + bytes) / UPDATES;
  return { 'bytes a pixel': { least: Math.min(...each), mean, most: Math.max(...each) } };
}
