import { join } from 'node:path';
import { expect, test } from 'vitest';
import { storedRegions } from '#dist/ingest/formats/stored-regions.js';
import { download, load, NONE } from '../support.js';

const SIDE = 48;
const square = (x, y, side = 16) => ({ x, y, width: side, height: side });
const onlyAt = (x, y) => Array.from({ length: SIDE * SIDE }, (_, cell) => (cell === y * SIDE + x ? 5000 : -3000));

test('only the regions that touch a written tile of their own band are stored, and the rest read as missing', async (context) => {
  const options = ['TILED=YES', 'BLOCKXSIZE=16', 'BLOCKYSIZE=16', 'SPARSE_OK=TRUE', 'INTERLEAVE=BAND'];
  const bands = [onlyAt(20, 3), onlyAt(40, 40)];
  const stack = { bands, width: SIDE, nodata: -3000, names: ['2020-01-01', '2020-01-17'], options };
  const { scenes, grid, values } = await load(join(download(context, { 'ndvi.tif': stack }), 'ndvi.tif'));
  expect(values).toEqual(bands.map((band) => band.map((value) => (value < 0 ? NONE : value))));

  const regions = [square(0, 0), square(16, 0), square(31, 15, 2), square(32, 32), square(48, 0)];
  const [first, second] = scenes.map(({ source }) => source.layers[0]);
  expect(await storedRegions(first, grid, regions)).toEqual([false, true, true, false, false]);
  expect(await storedRegions(second, grid, regions)).toEqual([false, false, false, true, false]);
  const finer = { ...grid, width: 96, height: 96, step: grid.step.map((step) => step / 2) };
  expect(await storedRegions(first, finer, [square(16, 0), square(17, 0), square(64, 0)])).toEqual([
    false,
    true,
    false,
  ]);
});
