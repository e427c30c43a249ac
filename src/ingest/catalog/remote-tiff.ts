/** Reads a GeoTIFF by range requests: first its header, then only the tiles or strips that are wanted. */
import { VerdureError } from '../../errors.js';
import { readDirectory, type ReadBytes } from '../../raster/geotiff/directory.js';
import { TiffFault, UnsupportedTiff } from '../../raster/geotiff/faults.js';
import { parseLayout, type Layout } from '../../raster/geotiff/layout.js';
import type { Tiff } from '../../raster/geotiff/open.js';
import type { Image } from '../formats/image.js';
import { imageOfTiff } from '../formats/tiff.js';
import { RangesIgnored, type RemoteFile } from './remote-file.js';
import type { Window } from './window.js';

/** Enough for the header of a COG the size of a Sentinel-2 band. */
const HEADER_STEP = 16_384;
const MAX_HEADER_BYTES = 2 ** 26;
/** Chunks this close together are fetched in one request, up to the size below. */
const MAX_GAP = 1024;
const MAX_REQUEST_BYTES = 2 ** 23;

export interface RemoteTiff {
  tiff: Tiff;
  image: Image;
  headerBytes: number;
}

/** A run of the file's bytes, and the chunks that lie in it. */
export interface ChunkRange {
  offset: number;
  length: number;
  chunks: number[];
}

class NotFetched extends Error {
  constructor(
    readonly offset: number,
    readonly length: number,
  ) {
    super('These bytes of the header were not fetched.');
  }
}

/**
 * Fetch a file's header. Undefined if the file must be fetched whole: it is no TIFF, only GDAL reads it or its mask, or
 * the server ignores ranges. The parser is synchronous, so it starts again each time that it needs more bytes.
 */
export async function openRemoteTiff(file: RemoteFile): Promise<RemoteTiff | undefined> {
  const pieces: { offset: number; bytes: Buffer }[] = [];
  const read: ReadBytes = (offset, length) => {
    const piece = pieces.find((own) => own.offset <= offset && offset + length <= own.offset + own.bytes.length);
    if (!piece) throw new NotFetched(offset, length);
    return piece.bytes.subarray(offset - piece.offset, offset - piece.offset + length);
  };
  let [wanted, headerBytes] = [new NotFetched(0, 8), 0];
  for (;;) {
    try {
      if (headerBytes + wanted.length > MAX_HEADER_BYTES) throw new TiffFault('has a damaged header');
      const bytes = await file.read(wanted.offset, Math.max(HEADER_STEP, wanted.length));
      if (bytes.length < wanted.length) throw new TiffFault('is cut short');
      headerBytes += bytes.length;
      pieces.push({ offset: wanted.offset, bytes });
      if (!/^(4949|4d4d)/.test(pieces[0].bytes.toString('hex', 0, 2))) return undefined;
      const size = file.size ?? Infinity;
      const { tags, littleEndian } = readDirectory(read, size);
      const tiff = { tags, layout: parseLayout(tags, littleEndian, size), read, version: file.label };
      const image = imageOfTiff({ path: '', label: file.label }, tiff);
      return image.mask === 'stored' ? undefined : { tiff, image, headerBytes };
    } catch (cause) {
      if (cause instanceof RangesIgnored || cause instanceof UnsupportedTiff) return undefined;
      if (cause instanceof TiffFault) {
        throw new VerdureError('INPUT', `${file.label} ${cause.message}. Tell its provider.`, { cause });
      }
      if (!(cause instanceof NotFetched)) throw cause;
      wanted = cause;
    }
  }
}

/** The requests that fetch `bands` (from 0) within a window, in the file's order. */
export function rangesFor(layout: Layout, bands: number[], window: Window): ChunkRange[] {
  const { chunkWidth: width, chunkHeight: height, across, down, offsets, byteCounts } = layout;
  const places = [...Array(across * down).keys()].filter((at) =>
    window.touches({ x: (at % across) * width, y: Math.floor(at / across) * height, width, height }),
  );
  const chunks = [...new Set(layout.chunkBands > 1 ? [0] : bands)]
    .flatMap((plane) => places.map((at) => plane * across * down + at))
    .filter((chunk) => byteCounts[chunk] > 0)
    .sort((a, b) => offsets[a] - offsets[b]);
  const ranges: ChunkRange[] = [];
  for (const chunk of chunks) {
    const [offset, end] = [offsets[chunk], offsets[chunk] + byteCounts[chunk]];
    const last = ranges.at(-1);
    if (last && offset <= last.offset + last.length + MAX_GAP && end - last.offset <= MAX_REQUEST_BYTES) {
      last.length = Math.max(last.length, end - last.offset);
      last.chunks.push(chunk);
    } else ranges.push({ offset, length: end - offset, chunks: [chunk] });
  }
  return ranges;
}
