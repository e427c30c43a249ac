import type { Region } from '../cube.js';
import { CODECS } from './codecs.js';
import { TiffFault } from './faults.js';
import { Compression, isFloat, rowBytes, type Samples } from './layout.js';
import { readNodata } from './metadata.js';
import type { Tiff } from './open.js';
import { toSamples } from './samples.js';

/** Rows `top` up to `bottom` of a chunk. */
async function readRows(tiff: Tiff, chunk: number, top: number, bottom: number): Promise<Samples> {
  const { layout } = tiff;
  const [row, offset] = [rowBytes(layout), layout.offsets[chunk]];
  if (layout.compression === Compression.none) {
    return toSamples(tiff.read(offset + top * row, (bottom - top) * row), layout);
  }
  const stored = tiff.read(offset, layout.byteCounts[chunk]);
  try {
    const bytes = await CODECS[layout.compression](stored, row * layout.chunkHeight, layout);
    if (bytes.length < bottom * row) throw new Error('too few bytes');
    return toSamples(bytes.subarray(top * row, bottom * row), layout);
  } catch (cause) {
    throw new TiffFault(`is damaged: its data at byte ${offset} cannot be unpacked`, { cause });
  }
}

function copyRun(target: Samples, to: number, source: Samples, from: number, count: number, stride: number): void {
  if (stride === 1) target.set(source.subarray(from, from + count), to);
  else for (const end = to + count; to < end; from += stride) target[to++] = source[from];
}

/** Copy the part of `region` that lies in one chunk. Each target is a sample's index within a pixel, and its output. */
async function copyChunk(tiff: Tiff, chunk: number, region: Region, targets: [number, Samples][]): Promise<void> {
  const { chunkWidth, chunkHeight, chunkBands, across, down, byteCounts, type } = tiff.layout;
  const [left, top] = [(chunk % across) * chunkWidth, (Math.floor(chunk / across) % down) * chunkHeight];
  const [x, y] = [Math.max(left, region.x), Math.max(top, region.y)];
  const width = Math.min(left + chunkWidth, region.x + region.width) - x;
  const height = Math.min(top + chunkHeight, region.y + region.height) - y;
  const source = byteCounts[chunk] > 0 ? await readRows(tiff, chunk, y - top, y - top + height) : undefined;
  // A chunk that was never written is nodata, which for floats may be NaN.
  const absent = source ? 0 : (readNodata(tiff) ?? (isFloat(type) && tiff.tags.text('GDAL_NODATA') ? NaN : 0));
  const wholeRows = width === chunkWidth && width === region.width;
  const [runs, length] = wholeRows ? [1, width * height] : [height, width];
  for (let run = 0; run < runs; run++) {
    const to = (y - region.y + run) * region.width + x - region.x;
    const from = (run * chunkWidth + x - left) * chunkBands;
    for (const [sample, target] of targets) {
      if (source) copyRun(target, to, source, from + sample, length, chunkBands);
      else target.fill(absent, to, to + length);
    }
  }
}

/**
 * Read `bands` (from 0) in `region`, which must lie within the image. Each chunk that it touches is decompressed once.
 */
export async function readRegion(tiff: Tiff, bands: number[], region: Region): Promise<Samples[]> {
  const { chunkWidth, chunkHeight, chunkBands, across, down, type } = tiff.layout;
  const outputs = bands.map((): Samples => new type(region.width * region.height));
  const planes: [plane: number, targets: [number, Samples][]][] =
    chunkBands > 1
      ? [[0, bands.map((band, at) => [band, outputs[at]])]]
      : bands.map((band, at) => [band, [[0, outputs[at]]]]);
  for (const [plane, targets] of planes) {
    for (let row = Math.floor(region.y / chunkHeight); row * chunkHeight < region.y + region.height; row++) {
      for (let column = Math.floor(region.x / chunkWidth); column * chunkWidth < region.x + region.width; column++) {
        await copyChunk(tiff, (plane * down + row) * across + column, region, targets);
      }
    }
  }
  return outputs;
}
