// The size of the block, and the composites that the caller has put in memory for the next call.
import { take } from '../shared/arena';

export const SEASONS = 23;
/** Pixels along the side of a patch. */
export const SIDE = 8;

export let width = 0;
export let height = 0;
export let cells = 0;
/** Patches in a row, and in all. */
export let across = 0;
export let patches = 0;
/** i16 values and u8 flags. */
export let values: usize = 0;
export let flags: usize = 0;

export function allocateBlock(columns: i32, rows: i32, stagedCells: i32): void {
  width = columns;
  height = rows;
  cells = width * height;
  across = (width + SIDE - 1) / SIDE;
  patches = across * ((height + SIDE - 1) / SIDE);
  values = take(2 * stagedCells + 16);
  // The row above the first is read, and then masked.
  flags = take(stagedCells + 2 * width + 32) + width + 8;
}

/** Of the eight pixels from column `x` on, those that lie in the block, as an i16x8 mask. */
function insideFrom(x: i32): v128 {
  return i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>min(SIDE, width - x)));
}

function toFloats(v: v128, half: i32): v128 {
  return f32x4.convert_i32x4_s(half == 0 ? i32x4.extend_low_i16x8_s(v) : i32x4.extend_high_i16x8_s(v));
}

// Exported separately, or the compiler warns that JavaScript cannot pass a v128.
export { insideFrom, toFloats };
