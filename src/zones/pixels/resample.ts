/** Averages a mask onto a tile's pixels. */
import { VerdureError } from '../../errors.js';
import { blocksOf, intersect, type Size } from '../../raster/blocks.js';
import { isGeographic, numericKeys, sameCrs } from '../../raster/crs.js';
import type { Region } from '../../raster/cube.js';
import { readGrid } from '../../raster/geotiff/georeference.js';
import { withTiff, type Tiff } from '../../raster/geotiff/open.js';
import type { Grid } from '../../raster/grid.js';
import { loadProjection } from '../../raster/projection.js';
import { extentOf, type Point } from '../../vector/polygons.js';
import { CHECKSUM_BYTES, sealed } from './checksum.js';
import { MAX_WINDOW, openMask, readWeights, type Mask } from './mask.js';

/** Where the two grids' axes differ, a pixel is averaged in this many parts each way. */
const PARTS = 4;

/** A function that gives the sum of the mask over a box, in the mask's pixels and fractions of them. */
async function boxSums(
  tiff: Tiff,
  window: Region,
): Promise<(x: number, y: number, halfWidth: number, halfHeight: number) => number> {
  const { width, height } = window;
  const weights = await readWeights(tiff, window);
  const stride = width + 2;
  const table = new Float64Array(stride * (height + 2));
  for (let row = 0; row < height; row++) {
    for (let column = 0, sum = 0; column < width; column++) {
      sum += weights[row * width + column];
      table[(row + 1) * stride + column + 1] = table[row * stride + column + 1] + sum;
    }
  }
  const upTo = (right: number, bottom: number): number => {
    const x = Math.max(0, Math.min(width, right - window.x));
    const y = Math.max(0, Math.min(height, bottom - window.y));
    const at = (y | 0) * stride + (x | 0);
    const across = x - (x | 0);
    const upper = table[at] + across * (table[at + 1] - table[at]);
    const lower = table[at + stride] + across * (table[at + stride + 1] - table[at + stride]);
    return upper + (y - (y | 0)) * (lower - upper);
  };
  return (x, y, dx, dy) => upTo(x + dx, y + dy) - upTo(x - dx, y + dy) - upTo(x + dx, y - dy) + upTo(x - dx, y - dy);
}

interface Sampler {
  tiff: Tiff;
  toMask: (column: number, row: number) => Point;
  parts: number;
  /** Corners of one pixel that are further apart than this, in the mask's columns, lie on either side of its seam. */
  seamJump: number;
  put: (column: number, row: number, mean: number) => void;
}

/** Average the mask over each pixel of `region`. It is halved until what it needs of the mask is small enough. */
async function resample(sampler: Sampler, region: Region): Promise<void> {
  const { tiff, toMask, parts, seamJump, put } = sampler;
  const { x, y, width, height } = region;
  const whole = { x: 0, y: 0, width: tiff.layout.width, height: tiff.layout.height };
  const corners = Array.from({ length: (width + 1) * (height + 1) }, (_, at) =>
    toMask(x + (at % (width + 1)), y + Math.floor(at / (width + 1))),
  );
  const [left, top, right, bottom] = extentOf(corners.filter(([a, b]) => Number.isFinite(a + b))).map(Math.floor);
  if (left > right) return;
  const window = intersect({ x: left, y: top, width: right - left + 1, height: bottom - top + 1 }, whole, 1);
  if (window.width * window.height === 0) return;
  const isOnePixel = width * height === 1;
  if (window.width * window.height > MAX_WINDOW && !isOnePixel) {
    for (const half of blocksOf(region, { width: Math.ceil(width / 2), height: Math.ceil(height / 2) })) {
      await resample(sampler, { ...half, x: x + half.x, y: y + half.y });
    }
    return;
  }
  const sumOver = await boxSums(tiff, window);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const at = row * (width + 1) + column;
      const [corner, across, down] = [corners[at], corners[at + 1], corners[at + width + 1]];
      const [ax, ay, dx, dy] = [across[0] - corner[0], across[1] - corner[1], down[0] - corner[0], down[1] - corner[1]];
      const [halfWidth, halfHeight] = [Math.hypot(ax, dx) / parts / 2, Math.hypot(ay, dy) / parts / 2];
      let sum = 0;
      // A pixel on the edge of the globe, or on the seam of a mask of the world, is sampled at its centre.
      if (Number.isNaN(halfWidth + halfHeight) || 2 * halfWidth * parts > seamJump) {
        const centre = toMask(x + column + 0.5, y + row + 0.5).map((at) => Math.floor(at) + 0.5);
        put(x + column, y + row, sumOver(centre[0], centre[1], 0.5, 0.5) || 0);
        continue;
      }
      for (let part = 0; part < parts * parts; part++) {
        const u = ((part % parts) + 0.5) / parts;
        const v = (Math.floor(part / parts) + 0.5) / parts;
        sum += sumOver(corner[0] + u * ax + v * dx, corner[1] + u * ay + v * dy, halfWidth, halfHeight);
      }
      put(x + column, y + row, sum / (4 * halfWidth * halfHeight * parts * parts));
    }
  }
}

/** Less of a pixel than this is the rounding error of the box sums. */
const LEAST_WEIGHT = 1e-6;

/** The mask on some blocks of a grid, as Float32 with a checksum. */
export function maskBlocks({
  mask,
  grid,
  block,
  blocks,
}: {
  mask: Mask;
  grid: Grid;
  block: Size;
  blocks: number[];
}): Promise<Uint8Array> {
  return withTiff(mask.path, `The mask ${mask.path}`, async (tiff) => {
    if (tiff.version !== mask.version && (await openMask(mask.path)).digest !== mask.digest) {
      throw new VerdureError(
        'INPUT',
        `The mask ${mask.path} has changed since it was opened. Start again to use the new one.`,
      );
    }
    const own = readGrid(tiff).grid;
    const [from, to] = [(await loadProjection(grid))!, (await loadProjection(own))!];
    const along = (axis: number, at: number): number =>
      (grid.origin[axis] + at * grid.step[axis] - own.origin[axis]) / own.step[axis];
    // Two grids in degrees may count longitude from different meridians, so they go through their projections.
    const isParallel = sameCrs(grid.crs, own.crs);
    const toMask = (column: number, row: number): Point =>
      isParallel && from.epsg !== 4326 ? [along(0, column), along(1, row)] : to.toPixel(...from.toLonLat(column, row));
    const seamJump = (isGeographic(numericKeys(own.crs)) ? 90 : 1e7) / Math.abs(own.step[0]);
    const pixels = block.width * block.height;
    const bytes = new Uint8Array(4 * pixels * blocks.length + CHECKSUM_BYTES);
    const [weights, regions] = [new Float32Array(bytes.buffer), blocksOf(grid, block)];
    for (const [at, index] of blocks.entries()) {
      const region = regions[index];
      const put = (column: number, row: number, mean: number): void => {
        const weight = mean / mask.full;
        weights[at * pixels + (row - region.y) * block.width + column - region.x] = weight > LEAST_WEIGHT ? weight : 0;
      };
      await resample({ tiff, toMask, parts: isParallel ? 1 : PARTS, seamJump, put }, region);
    }
    return sealed(bytes);
  });
}
