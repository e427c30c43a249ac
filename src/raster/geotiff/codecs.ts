import { createRequire } from 'node:module';
import { inflate } from './inflate.js';
import { Compression, isFloat, type Layout } from './layout.js';
import { decodeLzma } from './lzma.js';
import { decodeLzw } from './lzw.js';

/**
 * Unpacks one chunk. It never gives more than `limit` bytes, the size of a whole chunk. A result that is not a promise
 * may be overwritten by the next call.
 */
type Codec = (input: Uint8Array, limit: number, layout: Layout) => Uint8Array | Promise<Uint8Array>;

function unpackBits(input: Uint8Array, limit: number): Uint8Array {
  const output = new Uint8Array(limit);
  let written = 0;
  for (let read = 0; read < input.length && written < limit;) {
    const header = input[read++];
    if (header < 128) {
      const literal = input.subarray(read, (read += header + 1));
      output.set(literal, written);
      written += literal.length;
    } else if (header > 128) output.fill(input[read++], written, (written += 257 - header));
  }
  return output.subarray(0, written);
}

/**
 * A Zstandard frame states a window, which the decoder allocates and moves for every block. A damaged one may state
 * 2 GiB. No frame needs more than it unpacks to, so the window is cut down to that.
 */
function withSmallWindow(input: Uint8Array, limit: number): Uint8Array {
  const [flags, window] = input.subarray(4, 6);
  const isSingleSegment = flags & 0x20;
  if (isSingleSegment) {
    // The window is then the content's size, which follows any dictionary id.
    const at = 5 + [0, 1, 2, 4][flags & 3];
    const size = input.subarray(at, at + 2 ** (flags >> 6)).reduceRight((sum, byte) => 256 * sum + byte, 0);
    if (size > limit) throw new Error('Zstandard frame of another size');
    return input;
  }
  // The descriptor's upper five bits are the window's power of two, less 10.
  const needed = Math.max(0, Math.ceil(Math.log2(limit)) - 10) << 3;
  return window > needed ? new Uint8Array(input).fill(needed, 5, 6) : input;
}

async function unzstd(input: Uint8Array, limit: number): Promise<Uint8Array> {
  const { Decompress } = await import('fzstd');
  const output = new Uint8Array(limit);
  let written = 0;
  new Decompress((part) => {
    output.set(part, written);
    written += part.length;
  }).push(withSmallWindow(input, limit), true);
  return output.subarray(0, written);
}

const inflateToKeep = (input: Uint8Array, limit: number): Uint8Array => new Uint8Array(inflate(input, limit));

/** LERC keeps NaN cells in a mask, and leaves zeros in their place. */
async function unlerc(input: Uint8Array, limit: number, layout: Layout): Promise<Uint8Array> {
  const lerc = createRequire(import.meta.url)('lerc') as typeof import('lerc');
  await lerc.load();
  const unwrap = [undefined, inflateToKeep, unzstd][layout.lercWrapper];
  const blob = unwrap ? await unwrap(input, 2 * limit + 1024) : input;
  const { width, height, depthCount } = lerc.getBlobInfo(blob);
  if (width !== layout.chunkWidth || height > layout.chunkHeight || depthCount !== layout.chunkBands) {
    throw new Error('LERC block of another size');
  }
  const { pixels, mask } = lerc.decode(blob, { returnInterleaved: true });
  const [samples] = pixels;
  const bands = layout.chunkBands;
  if (mask && isFloat(layout.type)) {
    mask.forEach((valid, pixel) => valid || samples.fill(NaN, pixel * bands, (pixel + 1) * bands));
  }
  return new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
}

export const CODECS: Record<number, Codec> = {
  [Compression.lzw]: decodeLzw,
  [Compression.deflate]: inflate,
  [Compression.oldDeflate]: inflate,
  [Compression.packBits]: unpackBits,
  [Compression.zstd]: unzstd,
  [Compression.lzma]: decodeLzma,
  [Compression.lerc]: unlerc,
};
