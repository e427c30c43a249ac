import { join } from 'node:path';
import { expect, test } from 'vitest';
import { download, load, refusal, UTM } from '../ingest/support.js';
import { tryVerdure, verdure } from '../support/cli.js';

const SCENES = { 'ndvi_2020-01-01.tif': { values: [3000], ...UTM }, 'ndvi_2020-01-17.tif': { values: [4000], ...UTM } };

async function reconstructed(context) {
  const folder = download(context, SCENES);
  const store = join(folder, 'store');
  await verdure('reconstruct', folder, '--out', store, '--workers', 1);
  return { folder, store };
}

test('results are never taken for observations, but an export of the index can be read alone', async (context) => {
  const { folder, store } = await reconstructed(context);
  const [filled, flag] = ['filled', 'flag'].map((band) => join(folder, `ndvi_${band}.tif`));
  await verdure('export', store, '--out', filled);
  await verdure('export', store, '--band', 'flag', '--out', flag);
  const { scenes, skipped } = await load(folder);
  expect(scenes.map(({ label }) => label)).toEqual(Object.keys(SCENES).map((name) => join(folder, name)));
  expect(skipped.map(({ path }) => path)).toEqual([filled, flag]);
  expect((await load(filled)).values).toEqual([[3000], [4000]]);
  expect(await refusal(flag)).toMatch(/is Verdure's export of the flag band/);
  expect(await refusal(store)).toMatch(/is a Verdure store.*verdure export/);
  expect(await refusal(join(store, 'area'))).toMatch(/is an image from a Verdure store/);
});

test('a name of another format, and a point outside the tile, are refused with a remedy', async (context) => {
  const { folder, store } = await reconstructed(context);
  const cases = [
    [['--out', join(folder, 'stack.nc')], /should end in .tif/],
    [['--point', '10.2925,46.046', '--out', join(folder, 'series.tif')], /should end in .csv/],
    [['--point', '46.046,10.2925'], /Tile area spans 10.29\d+,46.04\d+,10.29\d+,46.04\d+ /],
  ];
  for (const [args, message] of cases) {
    expect(await tryVerdure('export', store, ...args)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  }
});
