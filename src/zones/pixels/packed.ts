import { inflateSync } from 'node:zlib';
import { messageOf, REPAIR, VerdureError } from '../../errors.js';
import type { Size } from '../../raster/blocks.js';

/** Some blocks of one band of a published image, still compressed. */
export interface Packed {
  /** The image, for messages. */
  label: string;
  bytes: Uint8Array;
  /** Where each block starts and ends in `bytes`. */
  spans: [start: number, end: number][];
}

/** Undo what `compressTile` did: deflate, after horizontal differences. */
export function unpack({ label, bytes, spans }: Packed, at: number, { width, height }: Size): Int16Array {
  const count = width * height;
  try {
    // With room to spare, zlib finishes in one call and one buffer.
    const raw = inflateSync(bytes.subarray(...spans[at]), { chunkSize: 2 * count + 64 });
    if (raw.length !== 2 * count) throw new Error('a block has the wrong size');
    const pixels = new Int16Array(raw.buffer, raw.byteOffset, count);
    for (let start = 0; start < count; start += width) {
      let sum = 0;
      for (let pixel = start; pixel < start + width; pixel++) pixels[pixel] = sum = (sum + pixels[pixel]) | 0;
    }
    return pixels;
  } catch (cause) {
    throw new VerdureError('STATE', `${label} is damaged (${messageOf(cause)}). ${REPAIR}`, { cause });
  }
}
