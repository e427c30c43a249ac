import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { datesBetween } from '../../src/raster/calendar.js';
import { download, UTM } from '../ingest/support.js';
import { verdure } from '../support/cli.js';
import { readCsv, writeTable } from './points/support.js';

const DATES = datesBetween('terra', '2020-01-01', '2020-12-31');
const CLOUDY = 19;
const valueAt = (t) => (t === CLOUDY ? 1500 : 7000 + 50 * (t % 3));

test('a replayed tile keeps a screened observation, and merges a later scene with it', async (context) => {
  const scenes = DATES.map((date, t) => [`first/ndvi_${date}.tif`, { values: [valueAt(t)], ...UTM }]);
  // A second scene of the cloudy composite: higher than the observation, and lower than its estimate.
  const folder = download(
    context,
    Object.fromEntries([...scenes, ['late/ndvi_2020-11-03.tif', { values: [2500], ...UTM }]]),
  );
  const store = join(folder, 'store');
  const replay = (name, ...flags) => verdure('replay', join(folder, name), '--out', store, '--workers', 1, ...flags);
  const centre = async () => {
    const [west, south, east, north] = JSON.parse(readFileSync(join(store, 'area', DATES[CLOUDY], 'item.json'))).bbox;
    return `${(west + east) / 2},${(south + north) / 2}`;
  };
  const cloudyRow = async () =>
    parse(await verdure('export', store, '--point', await centre()), { columns: true }).find(
      ({ date }) => date === DATES[CLOUDY],
    );

  expect(await replay('first', '--from', DATES[CLOUDY - 1])).toContain('screened  1 observation (');
  const row = await cloudyRow();
  expect(row).toMatchObject({ flag: '7', screened: '0.15' });
  expect(Number(row.filled)).toBeCloseTo(0.7, 1);
  await replay('late');
  expect(await cloudyRow()).toMatchObject({ flag: '7', screened: '0.25' });
});

test("a table's output shows the screened observation as its input, in the columns it always had", async (context) => {
  const folder = download(context, {});
  const rows = DATES.map((date, t) => ({ site: 'a', date, value: valueAt(t), flag: 0 }));
  const summary = await verdure(
    'reconstruct',
    writeTable(join(folder, 'in.csv'), rows),
    '--out',
    join(folder, 'out.csv'),
  );
  const row = readCsv(folder, 'out.csv')[CLOUDY];
  expect(summary).toContain('screened  1 observation (4.3 %) taken for cloud');
  expect(Object.keys(row).join()).toBe('site,date,filled,smoothed,flag,uncertainty,anomaly,alert,input,input_date');
  expect(row).toMatchObject({ flag: '7', input: '0.15' });
});
