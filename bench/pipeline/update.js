// Compares a warm update of one composite with a cold solve of the window, in one long-lived process like the service.
import { join } from 'node:path';
import { createPipeline, discover, openStore } from '../../dist/index.js';
import { Landscape } from '../../dist/simulation/landscape.js';
import { errorUnderCloud } from './accuracy.js';
import { ratioOf } from './measure.js';
import { lastDates, writeScenes } from './scenes.js';

const AREA = { x: 0, y: 0, width: 256, height: 256 };
const [WINDOW, OPEN, UPDATES, COMPARED] = [230, 7, 107, 5];

async function cpuOf(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

export async function warmUpdate(folder) {
  const [landscape, dates] = [new Landscape(AREA), lastDates(WINDOW + UPDATES)];
  const [tile] = (await discover([await writeScenes(join(folder, 'scenes'), landscape, dates)])).tiles;
  const store = await openStore(join(folder, 'store'));
  const pipeline = createPipeline({ store, workers: 1 });
  // The cold solve reads the whole window from its files, and publishes the same seven dates as an update.
  const cold = (end, id) =>
    pipeline.submit({
      ...tile,
      tile: id,
      scenes: tile.scenes.slice(end - WINDOW, end),
      publishFrom: dates[end - OPEN],
    });
  const errorOf = (id, end) => errorUnderCloud(store, id, landscape, dates.slice(end - OPEN, end), AREA);

  await cold(WINDOW, 'warm');
  const rows = {};
  for (let update = 1; update <= UPDATES; update++) {
    const end = WINDOW + update;
    const seconds = await cpuOf(() => pipeline.submit({ ...tile, tile: 'warm', scenes: [tile.scenes[end - 1]] }));
    const stage = update <= COMPARED ? 'first 5' : update > UPDATES - COMPARED ? 'after 100' : undefined;
    if (!stage) continue;
    const id = `cold${update}`;
    const coldSeconds = await cpuOf(() => cold(end, id));
    for (const [name, cpu, error] of [
      ['warm', seconds, await errorOf('warm', end)],
      ['cold', coldSeconds, await errorOf(id, end)],
    ]) {
      const row = (rows[`${stage}, ${name}`] ??= { 'CPU s': 0, MAE: 0 });
      row['CPU s'] += cpu / COMPARED;
      row.MAE += error / COMPARED;
    }
    rows[`${stage}, ratio`] = ratioOf(rows[`${stage}, warm`], rows[`${stage}, cold`]);
  }
  const scenes = tile.scenes.slice(-WINDOW);
  const archive = await cpuOf(() => pipeline.submit({ ...tile, tile: 'archive', scenes }));
  rows['cold, publishing all 230'] = { 'CPU s': archive };
  await pipeline.close();
  return rows;
}
