import type { Region } from '../../raster/cube.js';
import { rowBytes, type Layout, type Samples } from '../../raster/geotiff/layout.js';
import type { Tiff } from '../../raster/geotiff/open.js';
import { readRegion } from '../../raster/geotiff/region.js';
import { isSystemError, readAt, withFile, writeAt } from '../../util/files.js';
import { cachedScratchFile } from '../../util/scratch-cache.js';
import { scratchError } from '../../util/scratch.js';

const PIECE_BYTES = 2 ** 24;

/** Cuts of a span at the multiples of `step`, as start and length. */
function cuts(start: number, length: number, step: number): [number, number][] {
  const spans: [number, number][] = [];
  for (let at = start; at < start + length;) {
    const end = Math.min(start + length, at - (at % step) + step);
    spans.push([at, end - at]);
    at = end;
  }
  return spans;
}

/** A window in pieces that share no chunk, and are small enough to hold with all their bands. */
function piecesOf(layout: Layout, window: Region): Region[] {
  const { chunkWidth, chunkHeight } = layout;
  const rows = chunkHeight * Math.max(1, Math.floor(PIECE_BYTES / (rowBytes(layout) * chunkHeight)));
  return cuts(window.y, window.height, rows).flatMap(([y, height]) =>
    cuts(window.x, window.width, chunkWidth).map(([x, width]) => ({ x, y, width, height })),
  );
}

function inScratch(path: string, flags: string, use: (file: number) => void): void {
  try {
    withFile(path, flags, use);
  } catch (cause) {
    throw isSystemError(cause) ? scratchError(cause) : cause;
  }
}

/**
 * Some bands of a stack that is interleaved by pixel, as R and Earth Engine write them. There, reading one band means
 * unpacking them all, so the first read of a window copies it to scratch: piece after piece, and in each band after band.
 */
export async function readUnstacked(tiff: Tiff, bands: number[], window: Region, scratch: string): Promise<Samples[]> {
  const { type, bands: count } = tiff.layout;
  const pieces = piecesOf(tiff.layout, window);
  const copy = await cachedScratchFile(scratch, [tiff.version, window], async (draft) => {
    let position = 0;
    for (const piece of pieces) {
      const planes = await readRegion(tiff, [...Array(count).keys()], piece);
      inScratch(draft, 'a', (file) => {
        for (const plane of planes) writeAt(file, plane, (position += plane.byteLength) - plane.byteLength);
      });
    }
  });
  const outputs = bands.map((): Samples => new type(window.width * window.height));
  inScratch(copy, 'r', (file) => {
    let position = 0;
    for (const { x, y, width, height } of pieces) {
      const plane = new type(width * height);
      bands.forEach((band, at) => {
        readAt(file, plane, position + band * plane.byteLength);
        for (let row = 0; row < height; row++) {
          const to = (y - window.y + row) * window.width + x - window.x;
          outputs[at].set(plane.subarray(row * width, (row + 1) * width), to);
        }
      });
      position += count * plane.byteLength;
    }
  });
  return outputs;
}
