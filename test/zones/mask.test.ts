import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeStack } from '../../src/raster/cog/stack.js';
import { Key, NO_CRS } from '../../src/raster/crs.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { openMask } from '../../src/zones/pixels/mask.js';
import { maskBlocks } from '../../src/zones/pixels/resample.js';
import { temporaryFolder } from '../support/environment.js';

const BLOCK = { width: 16, height: 16 };
const { grid } = new Landscape(BLOCK);
const DEGREES = { keys: [1, 1, 0, 2, Key.modelType, 0, 1, 2, Key.geographicCode, 0, 1, 4326], doubles: [], ascii: '' };

async function maskOf(own, valueAt) {
  const path = join(temporaryFolder(), 'mask.tif');
  const pixels = Int16Array.from({ length: own.width * own.height }, (_, at) => valueAt(at % own.width));
  await writeStack(path, { grid: own, tile: own, bands: [{ name: 'mask', scale: 1 }], nodata: 999 }, () => pixels);
  return openMask(path);
}

/** The first six weights of the first row. */
async function weightsOn(target, mask) {
  const { buffer } = await maskBlocks({ mask, grid: target, block: BLOCK, blocks: [0] });
  return Array.from(new Float32Array(buffer, 0, 6), (weight) => Number(weight.toFixed(4)));
}

const scaled = (factor, shift = 0) => ({
  ...grid,
  step: grid.step.map((step) => step * factor),
  origin: [grid.origin[0] + shift * grid.step[0], grid.origin[1]],
});

describe('a mask', () => {
  it.for([
    ['the same grid, in percent, with nodata', scaled(1), [100, 0, 40, 999, -5, 7], [1, 0, 0.4, 0, 0, 0.07]],
    ['a finer grid that ends early', scaled(0.25), [1, 0, 0, 0, 1, 1, 1, 0], [0.25, 0.75, 0, 0, 0, 0]],
    ['a coarser grid, out of step, of 0 and 255', scaled(2, 0.5), [255, 0, 255], [0.5, 1, 0.5, 0, 0.5, 1]],
  ])('is averaged exactly from %s', async ([, own, values, expected]) => {
    expect(await weightsOn(grid, await maskOf(own, (column) => values[column] ?? 0))).toEqual(expected);
  });

  it('of the world serves a tile across the antimeridian', async () => {
    const world = await maskOf({ ...BLOCK, origin: [-180, 90], step: [22.5, -11.25], crs: DEGREES }, (column) =>
      column < 8 ? 20 : 80,
    );
    const tile = { ...BLOCK, origin: [177.3, 0], step: [1, -1], crs: DEGREES };
    expect(await weightsOn(tile, world)).toEqual([0.8, 0.8, 0.8, 0.2, 0.2, 0.2]);
  });

  it('is refused without a coordinate system', async () => {
    await expect(maskOf({ ...grid, crs: NO_CRS }, () => 1)).rejects.toThrow(/mask\.tif .*no coordinate system/);
  });
});
