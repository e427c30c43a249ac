import type { Region } from './cube.js';

export interface Size {
  width: number;
  height: number;
}

const MAX_SIDE = 128;
/** TIFF wants tile sides in multiples of 16, which also keeps 8 x 8 patches whole. */
const SIDE_STEP = 16;

/** The block size that covers a raster in the fewest blocks with the least padding. A block is also a COG tile. */
export function blockSizeFor({ width, height }: Size): Size {
  const side = (length: number): number => Math.ceil(length / Math.ceil(length / MAX_SIDE) / SIDE_STEP) * SIDE_STEP;
  return { width: side(width), height: side(height) };
}

export function blockCounts(raster: Size, block: Size): { columns: number; rows: number } {
  return { columns: Math.ceil(raster.width / block.width), rows: Math.ceil(raster.height / block.height) };
}

/** Every block, row by row. Those at the right and bottom edges are cut to the raster. */
export function blocksOf(raster: Size, block: Size): Region[] {
  const { columns, rows } = blockCounts(raster, block);
  return Array.from({ length: columns * rows }, (_, index) => {
    const x = (index % columns) * block.width;
    const y = Math.floor(index / columns) * block.height;
    return { x, y, width: Math.min(block.width, raster.width - x), height: Math.min(block.height, raster.height - y) };
  });
}

/** Copy `region` out of an image that is `width` pixels wide, into `part`. */
export function crop<Pixels extends Int16Array | Uint8Array>(
  image: Pixels,
  width: number,
  region: Region,
  part = new (image.constructor as new (length: number) => Pixels)(region.width * region.height),
): Pixels {
  for (let row = 0; row < region.height; row++) {
    const start = (region.y + row) * width + region.x;
    part.set(image.subarray(start, start + region.width), row * region.width);
  }
  return part;
}

export const overlap = (a: Region, b: Region): boolean =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

/** The part of `region`, widened by `margin` on every side, that lies `within` another. It may be empty. */
export function intersect(region: Region, within: Region, margin = 0): Region {
  const [x, y] = [Math.max(within.x, region.x - margin), Math.max(within.y, region.y - margin)];
  const right = Math.min(within.x + within.width, region.x + region.width + margin);
  const bottom = Math.min(within.y + within.height, region.y + region.height + margin);
  return { x, y, width: Math.max(0, right - x), height: Math.max(0, bottom - y) };
}
