import { blocksOf, crop } from '../blocks.js';
import type { Region } from '../cube.js';
import { compressTile } from './compress.js';
import { TiffHeader } from './header.js';
import type { TiffLayout } from './tags.js';
import { TiffWriter } from './writer.js';

/** Write a GeoTIFF with no overviews, asking `read` for one band's row of tiles at a time. */
export async function writeStack(
  path: string,
  layout: TiffLayout,
  read: (band: number, rows: Region) => Int16Array | Promise<Int16Array>,
): Promise<void> {
  const { grid, tile } = layout;
  const writer = new TiffWriter(path, new TiffHeader(layout));
  try {
    for (let band = 0; band < layout.bands.length; band++) {
      let index = 0;
      for (const rows of blocksOf(grid, { width: grid.width, height: tile.height })) {
        const pixels = await read(band, rows);
        for (const block of blocksOf(rows, tile)) {
          writer.add(0, index++, band, compressTile(crop(pixels, grid.width, block), block, tile));
        }
      }
    }
    writer.finish();
  } finally {
    writer.close();
  }
}
