import { inflateSync } from 'node:zlib';
import { fromArrayBuffer, type GeoTIFFImage } from 'geotiff';
import { messageOf } from '../errors.js';
import { overviewSizes } from '../raster/cog/overviews.js';
import type { Manifest } from '../window/manifest.js';

/** Why these bytes are not a sound image of the tile, if they are not. Each compressed tile carries a checksum. */
export async function imageFault(bytes: Uint8Array, { grid, block }: Manifest): Promise<string | undefined> {
  try {
    const tiff = await fromArrayBuffer(new Uint8Array(bytes).buffer);
    const full = await tiff.getImage(0);
    const { DESCRIPTION } = (await full.getGDALMetadata(0)) ?? {};
    const placement = [...full.getOrigin().slice(0, 2), Math.abs(full.getResolution()[0])];
    if (DESCRIPTION !== 'filled' || placement.join() !== [...grid.origin, Math.abs(grid.step[0])].join()) {
      return "not one of the tile's images";
    }
    for (const [level, { width, height }] of [grid, ...overviewSizes(grid)].entries()) {
      const image = await tiff.getImage(level);
      if (image.getWidth() !== width || image.getHeight() !== height) return 'damaged (it has another size)';
      await inflateTiles(bytes, image, 2 * block.width * block.height);
    }
    return undefined;
  } catch (error) {
    return `damaged (${messageOf(error)})`;
  }
}

async function inflateTiles(bytes: Uint8Array, image: GeoTIFFImage, tileBytes: number): Promise<void> {
  const directory = image.getFileDirectory();
  const offsets = (await directory.loadValue('TileOffsets')) as ArrayLike<number>;
  const lengths = (await directory.loadValue('TileByteCounts')) as ArrayLike<number>;
  for (let at = 0; at < offsets.length; at++) {
    const start = Number(offsets[at]);
    const tile = inflateSync(bytes.subarray(start, start + Number(lengths[at])), { maxOutputLength: tileBytes });
    if (tile.length !== tileBytes) throw new Error('a tile is cut short');
  }
}
