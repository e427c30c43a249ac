import { deflateSync } from 'node:zlib';
import { lazyKernel } from '../../kernels/load.js';
import type { Size } from '../blocks.js';

const kernel = lazyKernel<{
  prepare(tileCells: number): number;
  compress(width: number, height: number, tileWidth: number): number;
  outputAddress(): number;
}>('deflate');

/**
 * Encode `pixels`, an image of `size`, as one TIFF tile: horizontal differences (predictor 2), then deflate.
 * A tile's sides are multiples of 16, and it has at most a million cells.
 */
export function compressTile(pixels: Int16Array, size: Size, tile: Size): Uint8Array {
  const deflate = kernel();
  const input = deflate.prepare(tile.width * tile.height);
  new Int16Array(deflate.memory.buffer, input).set(pixels);
  const length = deflate.compress(size.width, size.height, tile.width);
  // From Node's pool of small buffers, which is much cheaper than a buffer of its own.
  return Buffer.from(new Uint8Array(deflate.memory.buffer, deflate.outputAddress(), length));
}

/** A TIFF tile whose cells all hold `value`. It is made once and used often, so it is compressed as far as can be. */
export function constantTile(value: number, { width, height }: Size): Uint8Array {
  const differences = new Int16Array(width * height);
  for (let start = 0; start < differences.length; start += width) differences[start] = value;
  return deflateSync(differences, { level: 9 });
}
