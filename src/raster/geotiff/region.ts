import type { Region } from '../cube.js';
import { CODECS } from './codecs.js';
import { TiffFault } from './faults.js';
import { Compression, isFloat, rowBytes, type Layout, type Samples } from './layout.js';
import { readNodata } from './metadata.js';
import type { Tiff } from './open.js';
import { toSamples } from './samples.js';

/** A sample's index within a pixel, and its output. */
type Target = [sample: number, output: Samples];

/** Where a chunk meets `region`: in the chunk from column `left` and row `top`, and in the region from cell `to`. */
function partIn({ chunkWidth, chunkHeight, across, down }: Layout, chunk: number, region: Region) {
  const x = (chunk % across) * chunkWidth - region.x;
  const y = (Math.floor(chunk / across) % down) * chunkHeight - region.y;
  const left = Math.max(0, -x);
  const top = Math.max(0, -y);
  const width = Math.min(chunkWidth, region.width - x) - left;
  const height = Math.min(chunkHeight, region.height - y) - top;
  return { left, top, width, height, to: (y + top) * region.width + x + left, step: region.width };
}

function copyRun(target: Samples, to: number, source: Samples, from: number, count: number, stride: number): void {
  if (stride === 1) target.set(source.subarray(from, from + count), to);
  else for (const end = to + count; to < end; from += stride) target[to++] = source[from];
}

/** Copy `part` from its whole, unpacked `rows`. */
function copyPart(rows: Uint8Array, layout: Layout, part: ReturnType<typeof partIn>, targets: Target[]): void {
  const { chunkWidth, chunkBands } = layout;
  const { left, width, height, to, step } = part;
  const source = toSamples(rows, layout);
  const runs = width === chunkWidth && width === step ? 1 : height;
  for (let run = 0; run < runs; run++) {
    const from = (run * chunkWidth + left) * chunkBands;
    for (const [sample, target] of targets) {
      copyRun(target, to + run * step, source, from + sample, (width * height) / runs, chunkBands);
    }
  }
}

/** Copy the parts of `region` that lie in `chunks`. */
async function copyChunks(tiff: Tiff, chunks: number[], region: Region, targets: Target[]): Promise<void> {
  const { layout } = tiff;
  const row = rowBytes(layout);
  for (const chunk of chunks) {
    const part = partIn(layout, chunk, region);
    const offset = layout.offsets[chunk];
    if (layout.compression === Compression.none) {
      copyPart(tiff.read(offset + part.top * row, part.height * row), layout, part, targets);
      continue;
    }
    const stored = tiff.read(offset, layout.byteCounts[chunk]);
    try {
      // Only a promise is awaited: meanwhile another read could overwrite bytes that came at once.
      const unpacked = CODECS[layout.compression](stored, row * layout.chunkHeight, layout);
      const bytes = unpacked instanceof Promise ? await unpacked : unpacked;
      const end = (part.top + part.height) * row;
      if (bytes.length < end) throw new Error('too few bytes');
      copyPart(bytes.subarray(part.top * row, end), layout, part, targets);
    } catch (cause) {
      throw new TiffFault(`is damaged: its data at byte ${offset} cannot be unpacked`, { cause });
    }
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
  const planes: [band: number, targets: Target[]][] =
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
    await copyChunks(tiff, stored, region, targets);
  }
  return outputs;
}
