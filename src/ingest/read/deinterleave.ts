import type { Region } from '../../raster/cube.js';
import { rowBytes, type Layout, type Samples } from '../../raster/geotiff/layout.js';
import type { Tiff } from '../../raster/geotiff/open.js';
import { readRegion } from '../../raster/geotiff/region.js';
import { isSystemError, readAt, withFile, writeAt } from '../../util/files.js';
import { cachedScratchFile } from '../../util/scratch-cache.js';
import { scratchError } from '../../util/scratch.js';

const PART_BYTES = 2 ** 24;

/** Split a range at the multiples of `step`. Each part is a start and a length. */
function splitRange(start: number, length: number, step: number): [number, number][] {
  const spans: [number, number][] = [];
  for (let at = start; at < start + length;) {
    const end = Math.min(start + length, at - (at % step) + step);
    spans.push([at, end - at]);
    at = end;
  }
  return spans;
}

/** Split a region into parts that share no chunk, and are small enough to hold in memory with all their bands. */
function splitRegion(layout: Layout, region: Region): Region[] {
  const { chunkWidth, chunkHeight } = layout;
  const rows = chunkHeight * Math.max(1, Math.floor(PART_BYTES / (rowBytes(layout) * chunkHeight)));
  return splitRange(region.y, region.height, rows).flatMap(([y, height]) =>
    splitRange(region.x, region.width, chunkWidth).map(([x, width]) => ({ x, y, width, height })),
  );
}

function withScratchFile(path: string, flags: string, use: (file: number) => void): void {
  try {
    withFile(path, flags, use);
  } catch (cause) {
    throw isSystemError(cause) ? scratchError(cause) : cause;
  }
}

/**
 * Read some bands of a pixel-interleaved stack, as R and Earth Engine write them. Reading one band there means
 * decompressing them all, so the first read of a region copies it to a scratch file. That file holds the region's parts
 * in order, and within each part one band after another.
 */
export async function readDeinterleaved(
  tiff: Tiff,
  bands: number[],
  region: Region,
  scratch: string,
): Promise<Samples[]> {
  const { type, bands: count } = tiff.layout;
  const parts = splitRegion(tiff.layout, region);
  const copy = await cachedScratchFile(scratch, [tiff.version, region], async (draft) => {
    let position = 0;
    for (const part of parts) {
      const planes = await readRegion(tiff, [...Array(count).keys()], part);
      withScratchFile(draft, 'a', (file) => {
        for (const plane of planes) writeAt(file, plane, (position += plane.byteLength) - plane.byteLength);
      });
    }
  });
  const outputs = bands.map((): Samples => new type(region.width * region.height));
  withScratchFile(copy, 'r', (file) => {
    let position = 0;
    for (const { x, y, width, height } of parts) {
      const plane = new type(width * height);
      bands.forEach((band, at) => {
        readAt(file, plane, position + band * plane.byteLength);
        for (let row = 0; row < height; row++) {
          const to = (y - region.y + row) * region.width + x - region.x;
          outputs[at].set(plane.subarray(row * width, (row + 1) * width), to);
        }
      });
      position += count * plane.byteLength;
    }
  });
  return outputs;
}
