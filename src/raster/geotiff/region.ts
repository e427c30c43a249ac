import type { Region } from '../cube.js';
import { CODECS } from './codecs.js';
import { TiffFault } from './faults.js';
import { Compression, isFloat, rowBytes, type Samples } from './layout.js';
import { nodataOf } from './metadata.js';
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

/** Copies what one chunk holds of `window` to `targets`, each of which takes one of the chunk's samples a pixel. */
async function copyChunk(tiff: Tiff, chunk: number, window: Region, targets: [number, Samples][]): Promise<void> {
  const { chunkWidth, chunkHeight, chunkBands, across, down, byteCounts, type } = tiff.layout;
  const [left, top] = [(chunk % across) * chunkWidth, (Math.floor(chunk / across) % down) * chunkHeight];
  const [x, y] = [Math.max(left, window.x), Math.max(top, window.y)];
  const width = Math.min(left + chunkWidth, window.x + window.width) - x;
  const height = Math.min(top + chunkHeight, window.y + window.height) - y;
  const source = byteCounts[chunk] > 0 ? await readRows(tiff, chunk, y - top, y - top + height) : undefined;
  // A chunk that was never written is nodata, which for floats may be NaN.
  const absent = source ? 0 : (nodataOf(tiff) ?? (isFloat(type) && tiff.tags.text('GDAL_NODATA') ? NaN : 0));
  const wholeRows = width === chunkWidth && width === window.width;
  const [runs, length] = wholeRows ? [1, width * height] : [height, width];
  for (let run = 0; run < runs; run++) {
    const to = (y - window.y + run) * window.width + x - window.x;
    const from = (run * chunkWidth + x - left) * chunkBands;
    for (const [sample, target] of targets) {
      if (source) copyRun(target, to, source, from + sample, length, chunkBands);
      else target.fill(absent, to, to + length);
    }
  }
}

/** The samples of `bands` (from 0) in `window`, which lies within the image. Each chunk it meets is unpacked once. */
export async function readRegion(tiff: Tiff, bands: number[], window: Region): Promise<Samples[]> {
  const { chunkWidth, chunkHeight, chunkBands, across, down, type } = tiff.layout;
  const outputs = bands.map((): Samples => new type(window.width * window.height));
  const planes: [plane: number, targets: [number, Samples][]][] =
    chunkBands > 1
      ? [[0, bands.map((band, at) => [band, outputs[at]])]]
      : bands.map((band, at) => [band, [[0, outputs[at]]]]);
  for (const [plane, targets] of planes) {
    for (let row = Math.floor(window.y / chunkHeight); row * chunkHeight < window.y + window.height; row++) {
      for (let column = Math.floor(window.x / chunkWidth); column * chunkWidth < window.x + window.width; column++) {
        await copyChunk(tiff, (plane * down + row) * across + column, window, targets);
      }
    }
  }
  return outputs;
}
