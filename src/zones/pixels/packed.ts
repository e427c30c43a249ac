import { inflateSync } from 'node:zlib';
import { messageOf, REPAIR, VerdureError } from '../../errors.js';
import type { Size } from '../../raster/blocks.js';
import { sumsKernel } from './kernel.js';

/** Some blocks of one band of a published image, still compressed. */
export interface Packed {
  /** The image, for messages. */
  label: string;
  bytes: Uint8Array;
  /** Where each block starts and ends in `bytes`. */
  spans: [start: number, end: number][];
}

/** Undo what `compressTile` did, into a plane of the kernel, which must be prepared. Returns a view of that plane. */
export function unpack({ label, bytes, spans }: Packed, at: number, { width, height }: Size, plane = 0): Int16Array {
  const count = width * height;
  try {
    // With room to spare, zlib finishes in one call and one buffer.
    const raw = inflateSync(bytes.subarray(...spans[at]), { chunkSize: 2 * count + 64 });
    if (raw.length !== 2 * count) throw new Error('a block has the wrong size');
    const kernel = sumsKernel();
    const start = kernel.planes.value + plane * raw.length;
    new Uint8Array(kernel.memory.buffer).set(raw, start);
    kernel.undoDifferences(plane, width);
    return new Int16Array(kernel.memory.buffer, start, count);
  } catch (cause) {
    throw new VerdureError('STATE', `${label} is damaged (${messageOf(cause)}). ${REPAIR}`, { cause });
  }
}
