// Predicts a row of cells, and how far off those predictions will be. All sums wrap around in 16 bits.
//
// A cell's base is a share of `usual`, a running mean of the planes before, plus a share of `last`, its latest value.
// With d = value - base, its predicted d is (8 left + 5 above + 3 above right) / 16.
// Its scale is the mean error in five columns around it, where the error of a column is a running mean down the rows.
import { take } from '../shared/arena';
import { NODATA } from '../shared/cells';
import { Fit, isGap, STEP, STEP_BITS } from './fit';
import { readRow, Row, writeRow } from './rice';

/** The running mean gives a new plane at least 1 / MEMORY of the weight. */
const MEMORY = 5;
const FIRST_ERROR: i16 = 256;
/** Added to the flag of a cell that has no value. */
const EMPTY: i16 = 128;

/** Further arrays of the row, after those of `Row`. Each has spare cells on both sides. */
enum Own {
  base = 0xa0500,
  /** Of the row above: d, and the flag with EMPTY. */
  above = 0xc0600,
  flag = 0xe0700,
  /** Twice the mean absolute error of each column. */
  error = 0x100800,
  end = 0x120900,
}
const ROW = memory.data(Own.end + 64, 64) + 64;

export let usual: usize = 0;
export let last: usize = 0;
let rowBytes: usize = 0;
let planeBytes: usize = 0;
let fit: usize = 0;

function all(value: i16): v128 {
  return i16x8.splat(value);
}

function fill(array: usize, lanes: v128): void {
  for (let at: usize = 0; at <= rowBytes; at += 16) v128.store(ROW + array + at, lanes);
}

export function prepareRows(width: i32, height: i32): void {
  rowBytes = 2 * width;
  planeBytes = rowBytes * height;
  usual = take(<i32>planeBytes + 16);
  last = take(<i32>planeBytes + 16);
  fill(Own.flag, all(0));
  fill(Own.error, all(FIRST_ERROR));
}

export function beginPlane(own: usize): void {
  fit = own;
  fill(Own.above, v128.load16_splat(fit, Fit.level));
}

/** Take plane `t` into `usual` and `last`. */
export function remember(plane: usize, t: i32): void {
  const weight = all(<i16>(32767 / min(t + 1, MEMORY)));
  let at: usize = 0;
  do {
    const values = v128.load(plane + at);
    const before = v128.load(usual + at);
    const isEmpty = i16x8.eq(values, all(NODATA));
    const step = i16x8.q15mulr_sat_s(i16x8.sub_sat_s(values, before), weight);
    v128.store(usual + at, i16x8.add_sat_s(before, v128.andnot(step, isEmpty)));
    v128.store(last + at, v128.bitselect(v128.load(last + at), values, isEmpty));
  } while ((at += 16) < planeBytes);
}

/** Fill the `scale`, `offset` and `mask` of row `y`, whose flags are in place. */
function predict(y: i32): void {
  const end = ROW + rowBytes;
  // Beyond the ends of the row, its first and last cells are repeated.
  v128.store64_lane(ROW + Own.error - 8, v128.load16_splat(ROW, Own.error), 0);
  v128.store64_lane(end + Own.error, v128.load16_splat(end - 2, Own.error), 0);
  store<i16>(end, load<i16>(end - 2, Own.above), Own.above);
  store<i16>(ROW + Row.value - 2, load<i16>(ROW, Own.above));

  const usualShare = all((<i16>load<i8>(fit, Fit.usualShare)) << 8);
  const lastShare = all((<i16>load<i8>(fit, Fit.lastShare)) << 8);
  const hasSteps = all(-(<i16>load<u8>(fit, Fit.hasSteps)));
  const usuals = usual + <usize>y * rowBytes - ROW;
  const lasts = last + <usize>y * rowBytes - ROW;
  let before = all(0);
  let cell = ROW;
  do {
    const fromUsual = i16x8.q15mulr_sat_s(v128.load(usuals + cell), usualShare);
    const base = i16x8.add(fromUsual, i16x8.q15mulr_sat_s(v128.load(lasts + cell), lastShare));
    const baseLeft = v128.shuffle<i16>(before, base, 7, 8, 9, 10, 11, 12, 13, 14);
    before = base;
    const above = v128.load(cell, Own.above);
    const right = i16x8.q15mulr_sat_s(v128.load(cell, Own.above + 2), all(3 << 11));
    const fromAbove = i16x8.add(i16x8.q15mulr_sat_s(above, all(5 << 11)), right);
    const flag = v128.load(cell, Own.flag);
    const isEmpty = i16x8.gt_s(flag, all(EMPTY - 1));
    const isCoarse = v128.and(inline.always(isGap(flag)), hasSteps);
    const rounding = v128.and(isCoarse, all(STEP / 2));
    const offset = i16x8.add(i16x8.sub(fromAbove, i16x8.shr_s(baseLeft, 1)), rounding);
    v128.store(cell, base, Own.base);
    v128.store(cell, i16x8.add(base, v128.bitselect(above, offset, isEmpty)), Row.offset);
    v128.store(cell, v128.andnot(all(-1), v128.and(isCoarse, all(STEP - 1))), Row.mask);

    const far = i16x8.avgr_u(v128.load(cell, Own.error - 4), v128.load(cell, Own.error + 4));
    const near = i16x8.avgr_u(v128.load(cell, Own.error - 2), v128.load(cell, Own.error + 2));
    const error = i16x8.avgr_u(i16x8.avgr_u(far, v128.load(cell, Own.error)), near);
    const scale = v128.or(v128.bitselect(i16x8.shr_u(error, STEP_BITS), error, isCoarse), all(1));
    v128.store(cell, v128.andnot(scale, isEmpty), Row.scale);
  } while ((cell += 16) < end);
}

/** Once a row's values are in place: fold their errors, and keep what the next row is predicted from. */
function learn(): void {
  const end = ROW + rowBytes;
  let cell = ROW;
  do {
    const value = v128.load(cell, Row.value);
    const mask = v128.load(cell, Row.mask);
    const guess = i16x8.add(i16x8.shr_s(v128.load(cell, Row.value - 2), 1), v128.load(cell, Row.offset));
    const miss = i16x8.sub(value, v128.and(guess, mask));
    const steps = v128.bitselect(miss, i16x8.shr_s(miss, STEP_BITS), i16x8.eq(mask, all(-1)));
    v128.store(cell, v128.xor(i16x8.shl(steps, 1), i16x8.shr_s(steps, 15)), Row.folded);

    const error = v128.load(cell, Own.error);
    const change = i16x8.shr_s(i16x8.sub(i16x8.shl(i16x8.min_u(i16x8.abs(miss), all(0x3fff)), 1), error), 2);
    v128.store(cell, i16x8.add(error, v128.and(change, i16x8.gt_s(v128.load(cell, Row.scale), all(0)))), Own.error);
    v128.store(cell, i16x8.sub(value, v128.load(cell, Own.base)), Own.above);
  } while ((cell += 16) < end);
}

// The last vector of a row spills into the next row, which is written after it.

export function packRow(y: i32, values: usize, flags: usize, marks: usize): void {
  const end = rowBytes;
  let at: usize = 0;
  do {
    const isEmpty = i16x8.eq(v128.load(values + at), all(NODATA));
    const flag = v128.or(v128.load8x8_u(flags + (at >> 1)), v128.and(isEmpty, all(EMPTY)));
    const mark = v128.xor(flag, v128.load(at, ROW + Own.flag));
    v128.store64_lane(marks + (at >> 1), i8x16.narrow_i16x8_u(mark, mark), 0);
    v128.store(at, flag, ROW + Own.flag);
  } while ((at += 16) < end);
  predict(y);
  at = 0;
  do {
    const value = v128.load(values + at);
    v128.store(
      at,
      v128.bitselect(v128.load(at, ROW + Row.offset), value, i16x8.eq(value, all(NODATA))),
      ROW + Row.value,
    );
  } while ((at += 16) < end);
  learn();
  writeRow(ROW, ROW + end);
}

export function unpackRow(y: i32, values: usize, flags: usize, marks: usize): void {
  const end = rowBytes;
  let at: usize = 0;
  do {
    const flag = v128.xor(v128.load8x8_u(marks + (at >> 1)), v128.load(at, ROW + Own.flag));
    const plain = v128.and(flag, all(EMPTY - 1));
    v128.store64_lane(flags + (at >> 1), i8x16.narrow_i16x8_u(plain, plain), 0);
    v128.store(at, flag, ROW + Own.flag);
  } while ((at += 16) < end);
  predict(y);
  readRow(ROW, ROW + end);
  learn();
  at = 0;
  do {
    const isEmpty = i16x8.gt_s(v128.load(at, ROW + Own.flag), all(EMPTY - 1));
    v128.store(values + at, v128.bitselect(all(NODATA), v128.load(at, ROW + Row.value), isEmpty));
  } while ((at += 16) < end);
}
