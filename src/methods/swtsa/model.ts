import type { Size } from '../../raster/blocks.js';
import type { FitState } from './fit.js';
import { floatsAt, type Ranks, type SwtsaKernel } from './kernel.js';
import type { Part } from './patches.js';

const FORMAT = 1;
/** The format, three ranks, the variance and three arrays' scales, as Float32. */
const HEADER_BYTES = 32;
const INT16_MAX = 32767;
const ARRAYS = ['rowFactor', 'columnFactor', 'core'] as const;

const padded = (count: number): number => Math.ceil(count / 4) * 4;

function lengthsOf([time, row, column]: Ranks, { width, height }: Size): number[] {
  return [row * padded(height), column * padded(width), time * row * padded(column)];
}

/**
 * The stored model of a block: the spatial factors and core of each patch, in records of equal size. They are only the
 * starting point of the next fit, so 16 bits are enough. Stored bytes that do not match the block are ignored.
 */
export class BlockModel {
  readonly bytes: Uint8Array;
  private readonly recordBytes: number;

  constructor(patches: readonly Size[], caps: Ranks, held?: Uint8Array) {
    this.recordBytes = HEADER_BYTES + 2 * lengthsOf(caps, patches[0]).reduce((sum, length) => sum + length);
    this.bytes = new Uint8Array(patches.length * this.recordBytes);
    if (held?.length === this.bytes.length) this.bytes.set(held);
  }

  /** Load the patch's model into the kernel, cropped to `read`. Returns undefined if it has none within `caps`. */
  restore(kernel: SwtsaKernel, { index, patch, read }: Part, caps: Ranks): FitState | undefined {
    const { header, entries } = this.record(index);
    const [format, time, row, column, variance, ...scales] = header;
    const ranks: Ranks = [time, row, column];
    kernel.setRanks(0, 0, 0);
    if (format !== FORMAT || !ranks.every((rank, mode) => rank >= 1 && rank <= caps[mode])) return undefined;
    kernel.setRanks(...ranks);
    let next = 0;
    const unpack = (array: number, rows: number, stored: number, first: number, count: number): void => {
      const floats = floatsAt(kernel, ARRAYS[array], rows * padded(count)).fill(0);
      for (let i = 0; i < rows; i++, next += padded(stored)) {
        for (let j = 0; j < count; j++) floats[i * padded(count) + j] = entries[next + first + j] * scales[array];
      }
    };
    unpack(0, row, patch.height, read.y - patch.y, read.height);
    unpack(1, column, patch.width, read.x - patch.x, read.width);
    unpack(2, time * row, column, 0, column);
    return { ranks, variance };
  }

  /** Keep the kernel's model of a whole patch. */
  save(kernel: SwtsaKernel, { index, patch }: Part, { ranks, variance }: FitState): void {
    const { header, entries } = this.record(index);
    entries.fill(0);
    let next = 0;
    const scales = lengthsOf(ranks, patch).map((length, array) => {
      const floats = floatsAt(kernel, ARRAYS[array], length);
      const scale = floats.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0) / INT16_MAX || 1;
      for (const value of floats) entries[next++] = Math.round(value / scale);
      return scale;
    });
    header.set([FORMAT, ...ranks, variance, ...scales]);
  }

  private record(index: number): { header: Float32Array; entries: Int16Array } {
    const start = index * this.recordBytes;
    return {
      header: new Float32Array(this.bytes.buffer, start, HEADER_BYTES / 4),
      entries: new Int16Array(this.bytes.buffer, start + HEADER_BYTES, (this.recordBytes - HEADER_BYTES) / 2),
    };
  }
}
