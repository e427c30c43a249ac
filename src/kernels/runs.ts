import { bytesOf } from '../util/bytes.js';

/** Equally spaced runs in an array, such as the same pixels in each composite of a cube. */
export interface Runs<Cells> {
  cells: Cells;
  start: number;
  step: number;
}

/** Copy `count` runs of `length` cells. This is how parts of a cube get into a kernel's memory and out again. */
export function copyRuns<Cells extends Int16Array | Uint8Array>(
  from: Runs<Cells>,
  to: Runs<Cells>,
  count: number,
  length: number,
): void {
  for (let run = 0; run < count; run++) {
    const start = from.start + run * from.step;
    to.cells.set(from.cells.subarray(start, start + length), to.start + run * to.step);
  }
}

/** The stride for runs of `length` cells. It avoids large powers of two, which would map every run to one cache set. */
export const stepFor = (length: number): number => Math.ceil(length / 64) * 64 + 32;

/** Copy all of `from` to the start of `to`. On shared memory `set` goes a word at a time, but `fill` is one memcpy. */
export function copyBytes(from: ArrayBufferView, to: ArrayBufferView): void {
  if (from.byteLength > 0) Buffer.from(to.buffer, to.byteOffset, from.byteLength).fill(bytesOf(from));
}
