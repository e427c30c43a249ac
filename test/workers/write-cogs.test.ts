import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { BAND_NAMES } from '../../src/raster/bands.js';
import { blocksOf, crop } from '../../src/raster/blocks.js';
import { compressTile } from '../../src/raster/cog/compress.js';
import { halve } from '../../src/raster/cog/overviews.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { FolderStore } from '../../src/store/folder.js';
import { ImageReader } from '../../src/store/image-reader.js';
import { bytesOf } from '../../src/util/bytes.js';
import { tilesFile, writeRecords } from '../../src/workers/spool.js';
import { writeCogs } from '../../src/workers/write-cogs.js';
import { temporaryFolder } from '../support/environment.js';

it('assembles an image whose tiles are too many to hold in memory', async () => {
  const [size, block] = [
    { width: 600, height: 600 },
    { width: 128, height: 128 },
  ];
  // Noise does not compress, so this is 5 MB of tiles.
  let noise = 1;
  const images = BAND_NAMES.map(() => new Int16Array(600 * 600).map(() => (noise = (noise * 48271) % 0x7fffffff)));
  const scratch = temporaryFolder();
  const regions = blocksOf(size, block);
  regions.forEach((region, index) => {
    const bands = images.map((image) => crop(image, size.width, region));
    writeRecords(tilesFile(scratch, index), 1, () => [
      ...bands.map((pixels) => compressTile(pixels, region, block)),
      ...bands.map((pixels) => bytesOf(halve(pixels, region))),
    ]);
  });
  const { grid } = new Landscape(size);
  const [body] = writeCogs({ scratch, grid, block, blockSince: regions.map(() => 1), targets: [0] });
  expect(readdirSync(scratch).filter((name) => !name.startsWith('tiles-'))).toEqual(['image-0']);

  const store = new FolderStore(temporaryFolder());
  await store.put('image.tif', body);
  const reader = await ImageReader.open(store, 'image.tif');
  for (const band of [0, BAND_NAMES.length - 1]) {
    let expected = images[band];
    for (const [level, side] of [600, 300, 150].entries()) {
      const read = await reader.read(BAND_NAMES[band], { x: 0, y: 0, width: side, height: side }, level);
      expect(Buffer.compare(bytesOf(read), bytesOf(expected)), `band ${band}, level ${level}`).toBe(0);
      expected = halve(expected, { width: side, height: side });
    }
  }
});
