// Lossless coding of a sequence of planes of one size: Int16 values, with a flag byte each. It is a stored format, so
// the arithmetic of prediction and coding must never change.
//
// Values become `code` (pack/rice.ts). Each plane starts with its `Fit` (pack/fit.ts), and then come the differences
// between its cells and their predictions (pack/row.ts), row by row. Cells with no value take no bits.
// Flags become `marks`, which are nearly all zeros and are left for deflate: a cell's flag, plus 128 if it has no value,
// XOR the same of the cell above.
import { Fit, fitPlane } from './pack/fit';
import { beginBits, bytesWritten, get, put } from './pack/rice';
import { beginPlane, last, packRow, prepareRows, remember, unpackRow, usual } from './pack/row';
import { resetArena, take } from './shared/arena';

/** Where the caller puts the values and flags, or the code and marks, and finds the other two. */
export let values: usize = 0;
export let flags: usize = 0;
export let code: usize = 0;
export let marks: usize = 0;
let width = 0;
let height = 0;

const FIT = memory.data(Fit.size, 16);
/** Vectors may reach this far beyond the last cell. */
const SPARE = 32;

/** Make room for `count` planes, and for their code at its longest. */
export function prepare(planeWidth: i32, planeHeight: i32, count: i32): void {
  width = planeWidth;
  height = planeHeight;
  const cells = width * height * count;
  resetArena();
  prepareRows(width, height);
  values = take(2 * cells + SPARE);
  flags = take(cells + SPARE);
  marks = take(cells + SPARE);
  code = take(5 * cells + Fit.size * count + SPARE);
  beginBits(code);
}

/** Returns the code's length in bytes. */
export function pack(count: i32): i32 {
  for (let t = 0, cell: usize = 0; t < count; t++) {
    fitPlane(FIT, values + 2 * cell, flags + cell, usual, last, width * height);
    for (let at = 0; at < Fit.size; at++) put(load<u8>(FIT + at), 8);
    beginPlane(FIT);
    for (let y = 0; y < height; y++, cell += width) packRow(y, values + 2 * cell, flags + cell, marks + cell);
    remember(values + 2 * (cell - width * height), t);
  }
  return bytesWritten();
}

export function unpack(count: i32): void {
  for (let t = 0, cell: usize = 0; t < count; t++) {
    for (let at = 0; at < Fit.size; at++) store<u8>(FIT + at, get(8));
    beginPlane(FIT);
    for (let y = 0; y < height; y++, cell += width) unpackRow(y, values + 2 * cell, flags + cell, marks + cell);
    remember(values + 2 * (cell - width * height), t);
  }
}
