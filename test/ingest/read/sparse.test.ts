import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodeRows } from '#dist/workers/decode.js';
import { temporaryFolder } from '../../support/environment.js';
import { download, load } from '../support.js';

const SIDE = 64;
const BLOCK = { width: 16, height: 16 };

/** Values in some of the sixteen blocks, and `fill` in the others. */
const inBlocks = (blocks, fill) =>
  Array.from({ length: SIDE * SIDE }, (_, cell) => {
    const block = 4 * Math.floor(cell / SIDE / 16) + Math.floor((cell % SIDE) / 16);
    return blocks.includes(block) ? 1000 + cell : fill;
  });

test('blocks that a sparse file leaves out are missing, with or without a nodata value', async (context) => {
  const sparse = ['TILED=YES', 'BLOCKXSIZE=16', 'BLOCKYSIZE=16', 'SPARSE_OK=TRUE', 'INTERLEAVE=BAND'];
  const stack = (fill, more) => {
    const bands = [inBlocks([5, 11], fill), inBlocks([6], fill)];
    return { bands, width: SIDE, names: ['2020-01-01', '2020-01-17'], ...more };
  };
  const folder = download(context, {
    'dense/ndvi.tif': stack(-3000, { nodata: -3000 }),
    'tagged/ndvi.tif': stack(-3000, { nodata: -3000, options: sparse }),
    'untagged/ndvi.tif': stack(0, { options: sparse }),
  });
  async function decode(name) {
    const [{ grid, scenes }, scratch] = [await load(join(folder, name)), temporaryFolder()];
    const sums = [];
    for (const rows of [0, 48].map((y) => ({ x: 0, y, width: SIDE, height: y ? 16 : 48 }))) {
      sums.push(await decodeRows({ scratch, grid, block: BLOCK, rows, scenes, slots: [0, 1] }));
    }
    return { sums, files: readdirSync(scratch) };
  }
  const dense = await decode('dense');
  expect(dense.files).toEqual(['scenes-11', 'scenes-5', 'scenes-6']);
  expect([await decode('tagged'), await decode('untagged')]).toEqual([dense, dense]);
});
