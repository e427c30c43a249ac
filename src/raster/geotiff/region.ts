import type { Region } from '../cube.js';
import { CODECS } from './codecs.js';
import { TiffFault } from './faults.js';
import { Compression, isFloat, rowBytes, type Layout, type Samples } from './layout.js';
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
  const { chunkWidth, chunkHeight, chunkBands, across, down } = tiff.layout;
  const [left, top] = [(chunk % across) * chunkWidth, (Math.floor(chunk / across) % down) * chunkHeight];
  const [x, y] = [Math.max(left, region.x), Math.max(top, region.y)];
  const width = Math.min(left + chunkWidth, region.x + region.width) - x;
  const height = Math.min(top + chunkHeight, region.y + region.height) - y;
  const source = await readRows(tiff, chunk, y - top, y - top + height);
  const wholeRows = width === chunkWidth && width === region.width;
  const [runs, length] = wholeRows ? [1, width * height] : [height, width];
  for (let run = 0; run < runs; run++) {
    const to = (y - region.y + run) * region.width + x - region.x;
    const from = (run * chunkWidth + x - left) * chunkBands;
    for (const [sample, target] of targets) copyRun(target, to, source, from + sample, length, chunkBands);
  }
}

/** The chunks that hold `band` (from 0) in `region`. A sparse file leaves out some of them: their byte count is 0. */
export function chunksIn({ chunkWidth, chunkHeight, chunkBands, across, down }: Layout, band: number, region: Region) {
  const plane = chunkBands > 1 ? 0 : band;
  const chunks: number[] = [];
  for (let row = Math.floor(region.y / chunkHeight); row * chunkHeight < region.y + region.height; row++) {
    for (let column = Math.floor(region.x / chunkWidth); column * chunkWidth < region.x + region.width; column++) {
      chunks.push((plane * down + row) * across + column);
    }
  }
  return chunks;
}

/** Whether the file stores any of `band` (from 0) in `region`, which must lie within the image. It reads no pixels. */
export const storesRegion = ({ layout }: Tiff, band: number, region: Region): boolean =>
  chunksIn(layout, band, region).some((chunk) => layout.byteCounts[chunk] > 0);

/** What a chunk that was never written reads as: the nodata value, which for floats may be NaN, or else 0. */
const absentValue = (tiff: Tiff): number =>
  readNodata(tiff) ?? (isFloat(tiff.layout.type) && tiff.tags.text('GDAL_NODATA') ? NaN : 0);

/**
 * Read `bands` (from 0) in `region`, which must lie within the image. Each stored chunk that it touches is decompressed
 * once.
 */
export async function readRegion(tiff: Tiff, bands: number[], region: Region): Promise<Samples[]> {
  const { layout } = tiff;
  const outputs = bands.map((): Samples => new layout.type(region.width * region.height));
  const planes: [band: number, targets: [number, Samples][]][] =
    layout.chunkBands > 1
      ? [[0, bands.map((band, at) => [band, outputs[at]])]]
      : bands.map((band, at) => [band, [[0, outputs[at]]]]);
  let absent: number | undefined;
  for (const [band, targets] of planes) {
    const chunks = chunksIn(layout, band, region);
    const stored = chunks.filter((chunk) => layout.byteCounts[chunk] > 0);
    if (stored.length < chunks.length) {
      absent ??= absentValue(tiff);
      // A new array already holds zeros, and takes no memory until it is written to.
      if (absent !== 0) for (const [, target] of targets) target.fill(absent);
    }
    for (const chunk of stored) await copyChunk(tiff, chunk, region, targets);
  }
  return outputs;
}
