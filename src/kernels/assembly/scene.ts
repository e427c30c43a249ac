// The loops over a scene's cells as it is read: stored numbers to values and flags, and the sums of the values.
// They work on a strip of cells at a time, in two buffers that have room for a last whole vector.
import { resetArena, take } from './shared/arena';
import { MARGINAL, NODATA } from './shared/cells';

const MISSING: i8 = 4;
/** As in ingest/read/values.ts. */
const OUT_OF_RANGE: i16 = 32767;
const MAX_MARKS = 8;

/** Two tables of 65536 i16 each, indexed by a stored number's bits. */
export let tables: usize = 0;
/** An i16 for each cell: at first its stored number, then what that means. */
export let values: usize = 0;
export let flags: usize = 0;

/** Make room for `cells`, and clear the tables. */
export function prepare(cells: i32): void {
  resetArena();
  tables = take(4 << 16);
  values = take(2 * cells + 32);
  flags = take(cells + 16);
}

export function lookUp(table: i32, cells: i32): void {
  const entries = tables + (table << 17);
  for (let at = values, end = at + 2 * cells; at < end; at += 8) {
    store<u16>(at, load<u16>(entries + 2 * <usize>load<u16>(at)));
    store<u16>(at, load<u16>(entries + 2 * <usize>load<u16>(at, 2)), 2);
    store<u16>(at, load<u16>(entries + 2 * <usize>load<u16>(at, 4)), 4);
    store<u16>(at, load<u16>(entries + 2 * <usize>load<u16>(at, 6)), 6);
  }
}

/** Copy `values`, each below 256, to `flags`. */
export function narrow(cells: i32): void {
  for (let from = values, to = flags, end = to + cells; to < end; from += 32, to += 16) {
    v128.store(to, i8x16.narrow_i16x8_u(v128.load(from), v128.load(from, 16)));
  }
}

function countLanes(mask: v128): i32 {
  return popcnt(i16x8.bitmask(mask));
}

/** A gap loses its value, and an observation without a valid value becomes missing. Counts those out of range. */
export function reconcile(cells: i32): i32 {
  v128.store(flags + cells, i8x16.splat(MISSING));
  let outOfRange = 0;
  for (let at = values, flagAt = flags, end = flagAt + cells; flagAt < end; at += 16, flagAt += 8) {
    const value = v128.load(at);
    const flag = v128.load8x8_u(flagAt);
    const isGap = i16x8.gt_s(flag, i16x8.splat(<i16>MARGINAL));
    const isOut = v128.andnot(i16x8.eq(value, i16x8.splat(OUT_OF_RANGE)), isGap);
    const isLost = v128.or(isOut, v128.andnot(i16x8.eq(value, i16x8.splat(NODATA)), isGap));
    const newFlag = v128.bitselect(i16x8.splat(MISSING), flag, isLost);
    v128.store(at, v128.bitselect(i16x8.splat(NODATA), value, v128.or(isGap, isOut)));
    v128.store64_lane(flagAt, i8x16.narrow_i16x8_u(newFlag, newFlag), 0);
    outOfRange += countLanes(isOut);
  }
  return outOfRange;
}

/** The i32 values that `sum` counts. */
export const marks = memory.data(4 * MAX_MARKS, 4);
/** What `sum` found, as f64: count, sum, sum of squares, largest magnitude, then for each mark those at it and near it. */
export const totals = memory.data(8 * (4 + 2 * MAX_MARKS), 8);

function addTotal(index: i32, amount: f64): void {
  store<f64>(totals + 8 * index, load<f64>(totals + 8 * index) + amount);
}

function widened(sums: v128, lanes: v128): v128 {
  return i64x2.add(sums, i64x2.add(i64x2.extend_low_i32x4_s(lanes), i64x2.extend_high_i32x4_s(lanes)));
}

function total(sums: v128): f64 {
  return <f64>(i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1));
}

/** Sum the values of columns `left` up to `right` in some rows. A value is near a mark if at most `reach` from it. */
export function sum(left: i32, right: i32, width: i32, rows: i32, markCount: i32, reach: i16): void {
  memory.fill(totals, 0, 8 * (4 + 2 * markCount));
  let highest = <i32>NODATA;
  for (let mark = 0; mark < markCount; mark++) highest = max(highest, load<i32>(marks + 4 * mark) + reach);
  let count = 0;
  let sums = i64x2.splat(0);
  let squares = sums;
  let peaks = sums;
  for (let row = 0; row < rows; row++) {
    for (let x = left; x < right; x += 8) {
      const stored = v128.load(values + 2 * (row * width + x));
      const isInside = i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>min(8, right - x)));
      const isValue = v128.and(isInside, i16x8.ne(stored, i16x8.splat(NODATA)));
      const value = v128.and(stored, isValue);
      count += countLanes(isValue);
      sums = widened(sums, i32x4.extadd_pairwise_i16x8_s(value));
      squares = widened(squares, i32x4.dot_i16x8_s(value, value));
      peaks = i16x8.max_s(peaks, i16x8.abs(value));
      if (!v128.any_true(v128.and(isValue, i16x8.le_s(value, i16x8.splat(<i16>highest))))) continue;
      for (let mark = 0; mark < markCount; mark++) {
        const away = i16x8.abs(i16x8.sub(value, v128.load16_splat(marks + 4 * mark)));
        addTotal(4 + 2 * mark, countLanes(v128.and(isValue, i16x8.eq(away, i16x8.splat(0)))));
        addTotal(5 + 2 * mark, countLanes(v128.and(isValue, i16x8.le_u(away, i16x8.splat(reach)))));
      }
    }
  }
  addTotal(0, count);
  addTotal(1, total(sums));
  addTotal(2, total(squares));
  peaks = i16x8.max_s(peaks, i64x2.shuffle(peaks, peaks, 1, 0));
  peaks = i16x8.max_s(peaks, i64x2.shr_u(peaks, 32));
  addTotal(3, max(i16x8.extract_lane_s(peaks, 0), i16x8.extract_lane_s(peaks, 1)));
}
