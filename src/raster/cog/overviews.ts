import { blockCounts, type Size } from '../blocks.js';
import { compressTile } from './compress.js';

/** An image no larger than this is read whole, and needs no overview. */
const SMALL_SIDE = 256;

const halfSize = ({ width, height }: Size): Size => ({
  width: Math.ceil(width / 2),
  height: Math.ceil(height / 2),
});

/** The overviews of a raster, largest first. */
export function overviewSizes(size: Size): Size[] {
  return Math.max(size.width, size.height) <= SMALL_SIDE ? [] : [halfSize(size), ...overviewSizes(halfSize(size))];
}

/** Every second pixel of every second row. Picking rather than averaging keeps a value and its flag together. */
export function halve(pixels: Int16Array, size: Size): Int16Array {
  const { width, height } = halfSize(size);
  const half = new Int16Array(width * height);
  for (let row = 0, to = 0; row < height; row++) {
    for (let from = 2 * row * size.width, end = to + width; to < end; from += 2) half[to++] = pixels[from];
  }
  return half;
}

/**
 * Compress every overview, given each full-size tile's bands already halved. The result is what `keep` makes
 * of each, by [overview][tile][band]. Tiles are built depth first, so only one per level is held uncompressed.
 * `halved` gives undefined for a blank tile, in which each band holds only its value in `blank`.
 */
export function buildOverviews<Kept>(
  raster: Size,
  tile: Size,
  halved: (tile: number) => Int16Array[] | undefined,
  blank: { values: readonly number[]; tiles: Kept[] },
  keep: (compressed: Uint8Array) => Kept,
): Kept[][][] {
  const levels = [raster, ...overviewSizes(raster)];
  const compressed: Kept[][][] = levels.slice(1).map(() => []);
  const sizeAt = (level: number, column: number, row: number): Size => ({
    width: Math.min(tile.width, levels[level].width - column * tile.width),
    height: Math.min(tile.height, levels[level].height - row * tile.height),
  });

  function build(level: number, column: number, row: number): Int16Array[] | undefined {
    const index = row * blockCounts(levels[level], tile).columns + column;
    if (level === 0) return halved(index);
    const size = sizeAt(level, column, row);
    const bands: Int16Array[] = [];
    for (let quarter = 0; quarter < 4; quarter++) {
      const [right, down] = [quarter % 2, quarter >> 1];
      const part = halfSize(sizeAt(level - 1, 2 * column + right, 2 * row + down));
      if (part.width <= 0 || part.height <= 0) continue;
      const corner = (down * tile.height * size.width + right * tile.width) / 2;
      build(level - 1, 2 * column + right, 2 * row + down)?.forEach((pixels, band) => {
        bands[band] ??= new Int16Array(size.width * size.height).fill(blank.values[band]);
        for (let y = 0; y < part.height; y++) {
          bands[band].set(pixels.subarray(y * part.width, (y + 1) * part.width), corner + y * size.width);
        }
      });
    }
    const isBlank = bands.length === 0;
    compressed[level - 1][index] = isBlank
      ? blank.tiles
      : bands.map((pixels) => keep(compressTile(pixels, size, tile)));
    return isBlank ? undefined : bands.map((pixels) => halve(pixels, size));
  }

  const top = levels.length - 1;
  const { columns, rows } = blockCounts(levels[top], tile);
  if (top > 0) for (let at = 0; at < columns * rows; at++) build(top, at % columns, Math.floor(at / columns));
  return compressed;
}
