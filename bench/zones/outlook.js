// The outlook's skill, each forecast fitted on the past alone.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { createPipeline, discover, openStore } from '../../dist/index.js';
import { groupBy } from '../../dist/util/collections.js';
import { ZoneMonitor } from '../../dist/zones/monitor.js';
import { pastForecasts, skillOf } from '../../dist/zones/outlook.js';
import { ZoneReader } from '../../dist/zones/reader.js';
import { dataPath, writePatchwork } from './shared.js';

function scores(forecasts) {
  const { rmse, persistenceRmse, ...rest } = skillOf(forecasts);
  return { ...rest, rmse, persistenceRmse, ratio: Number((rmse / persistenceRmse).toFixed(3)) };
}

/** Six counties' VCI by dekad. Three steps are a month. */
export function kenya() {
  const rows = parse(readFileSync(dataPath('zones/kenya-vci3m.csv')), { columns: true });
  // The file has one series, which so serves as both the smoothed and the filled one.
  const counties = groupBy(
    rows.map(({ county, date, vci }) => ({
      county,
      date,
      vci: Number.parseFloat(vci),
      filledVci: Number.parseFloat(vci),
    })),
    ({ county }) => county,
  );
  const table = {};
  for (const [county, history] of counties) table[`${county}, 3 ahead`] = scores(pastForecasts(history, 3));
  for (const ahead of [1, 2, 3])
    table[`all, ${ahead} ahead`] = scores([...counties.values()].flatMap((history) => pastForecasts(history, ahead)));
  return table;
}

/** Mohinora as a stream. Each outlook is noted as a service would give it, and judged by the final figures. */
export async function live(folder, from = '2020') {
  const [tile] = (await discover([dataPath('mohinora')])).tiles;
  const store = await openStore(join(folder, 'store'));
  const options = { file: await writePatchwork(folder, tile.grid, 3, 2), baseline: [2001, 2015] };
  const [pipeline, reader] = [createPipeline({ store, workers: 1 }), new ZoneReader(store)];
  const monitor = await ZoneMonitor.open({ store, options, workers: 1, announce: async () => {} });
  const allSeries = () => Promise.all(monitor.locator.zones.map(({ id }) => reader.series(id)));
  await pipeline.submit({ ...tile, scenes: tile.scenes.filter(({ date }) => date < from) });
  const given = [];
  for (const scene of tile.scenes.filter(({ date }) => date >= from)) {
    await pipeline.submit({ ...tile, scenes: [scene] });
    await monitor.update(tile.tile);
    given.push(await allSeries());
  }
  const final = await allSeries();
  await Promise.all([pipeline.close(), monitor.close()]);

  const table = {};
  for (const ahead of [1, 2, 3]) {
    // The last ten are left out, since their outcomes are not final.
    const forecasts = given.slice(0, -10).flatMap((all) =>
      all.map(({ rows, outlook }, zone) => {
        const step = outlook.steps[ahead - 1];
        const outcome = final[zone].rows.find(({ date }) => date === step.date).vci3m;
        return { vci3m: step.vci3m, held: pastForecasts(rows, ahead).at(-1).held, interval: step, outcome };
      }),
    );
    table[`${ahead} ahead, live`] = scores(forecasts);
    table[`${ahead} ahead, as shown`] = scores(final.flatMap(({ rows }) => pastForecasts(rows, ahead)));
  }
  return table;
}
