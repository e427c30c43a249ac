// The patch being solved: an f32 tensor of years x seasons x pixels. Each composite is one row of `row` floats, so cell
// (year, season, pixel) is at (year seasons + season) row + pixel.
import { take, takeFloats } from '../shared/arena';
import { isGap, MARGINAL, NODATA, SCALE, toEstimate } from '../shared/cells';
import { at, get, roundUp4, set } from '../shared/vector';

/** The `trust` of a cell that is held fixed: it is not an observation, and is not to be estimated. */
const HELD: f32 = -1;

export let perYear = 0;
export let seasons = 0;
export let years = 0;
export let rows = 0;
/** Rows before the first composite. They complete the first year, and are gaps. */
let padding = 0;
/** Composites of the strip that precede the tensor. They count only in the climatology. */
let older = 0;
export let pixels = 0;
/** Pixels with an observation. The others are held at zero, where they change no singular value. */
export let seenPixels = 0;
/** Floats in a row. */
export let row = 0;

/** The index values. */
export let tensor: usize = 0;
/** Each cell's weight: above 0 for an observation, 0 for a free cell (one to be estimated), or HELD. */
export let trust: usize = 0;
/** For each pixel: above 0 if it has an observation. */
let seen: usize = 0;

/** A strip of the cube, one patch high. Cell (t, y, x) is at t stripStep + y stripWidth + x. */
export let stripValues: usize = 0;
export let stripFlags: usize = 0;
export let stripStep = 0;
export let stripWidth = 0;
/** The patch's place in it. */
export let left = 0;
export let width = 0;
export let height = 0;

/** The tensor holds the last `mostYears` years of the strip, or all of it if that is less. */
export function allocatePatch(
  composites: i32,
  compositesPerYear: i32,
  mostYears: i32,
  side: i32,
  cubeWidth: i32,
  step: i32,
): void {
  perYear = compositesPerYear;
  seasons = min(perYear, composites);
  years = min(mostYears, (composites + seasons - 1) / seasons);
  rows = years * seasons;
  padding = max(0, rows - composites);
  older = max(0, composites - rows);
  row = roundUp4(side * side);
  stripStep = step;
  stripWidth = cubeWidth;
  stripValues = take(composites * step * 2);
  stripFlags = take(composites * step);
  tensor = takeFloats(rows * row + 8);
  trust = takeFloats(rows * row + 8);
  seen = takeFloats(row);
}

export function selectPatch(x: i32, patchWidth: i32, patchHeight: i32): void {
  left = x;
  width = patchWidth;
  height = patchHeight;
  pixels = width * height;
  row = roundUp4(pixels);
}

function rowOf(composite: i32): i32 {
  return composite + padding - older;
}

export function compositeAt(index: i32): i32 {
  return index - padding + older;
}

/** From four trusts, the weights of the cells as observations. */
function weightAt(trusts: usize): v128 {
  return f32x4.pmax(v128.load(trusts), f32x4.splat(0));
}

/** From four trusts, a mask of the cells to be estimated. */
function freeAt(trusts: usize): v128 {
  return f32x4.eq(v128.load(trusts), f32x4.splat(0));
}

export { freeAt, weightAt };

/** Fill `tensor` and `trust`. Existing estimates before composite `keepBefore` are held fixed. */
export function gather(keepBefore: i32, marginalTrust: f32): void {
  memory.fill(tensor, 0, (padding * row) << 2);
  memory.fill(trust, 0, (padding * row) << 2);
  gatherComposites(older, max(older, keepBefore), HELD, marginalTrust);
  gatherComposites(max(older, keepBefore), compositeAt(rows), 0, marginalTrust);
}

/**
 * Eight cells at a time. What spills past the end of a line is overwritten by the next, or lands on a spare pixel.
 * The high and low halves of each trust are chosen apart, as 16-bit lanes, which takes half as many steps.
 */
function gatherComposites(from: i32, to: i32, estimateTrust: f32, marginalTrust: f32): void {
  const ofEstimate = i16x8.splat(<i16>(reinterpret<i32>(estimateTrust) >> 16));
  const ofGood = i16x8.splat(<i16>(reinterpret<i32>(<f32>1) >> 16));
  const marginalHigh = i16x8.splat(<i16>(reinterpret<i32>(marginalTrust) >> 16));
  const marginalLow = i16x8.splat(<i16>reinterpret<i32>(marginalTrust));
  const marginal = i16x8.splat(<i16>MARGINAL),
    nodata = i16x8.splat(NODATA),
    unit = f32x4.splat(1 / SCALE);
  const values = stripValues,
    flags = stripFlags,
    toTensor = tensor,
    toTrust = trust,
    line = at(0, width),
    nextLine = <usize>stripWidth;
  for (let t = from; t < to; t++) {
    let start = <usize>(t * stripStep + left);
    for (let first = at(0, rowOf(t) * row), last = at(first, pixels); first < last; first += line, start += nextLine) {
      for (let i = first, cell = start; i < first + line; i += 32, cell += 8) {
        const own = v128.load(values + (cell << 1));
        const flag = v128.load8x8_u(flags + cell);
        const isMarginal = i16x8.eq(flag, marginal),
          isEmpty = i16x8.eq(own, nodata);
        const ofObservation = v128.bitselect(marginalHigh, ofGood, isMarginal);
        const high = v128.andnot(v128.bitselect(ofEstimate, ofObservation, i16x8.gt_s(flag, marginal)), isEmpty);
        const low = v128.andnot(v128.and(marginalLow, isMarginal), isEmpty);
        v128.store(toTrust + i, v128.shuffle<i16>(low, high, 0, 8, 1, 9, 2, 10, 3, 11));
        v128.store(toTrust + i, v128.shuffle<i16>(low, high, 4, 12, 5, 13, 6, 14, 7, 15), 16);
        v128.store(toTensor + i, f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(own)), unit));
        v128.store(toTensor + i, f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(own)), unit), 16);
      }
    }
  }
}

/** `weights` has each pixel's total weight of observations. */
export function holdUnseenPixels(weights: usize): void {
  seenPixels = 0;
  for (let pixel = 0; pixel < row; pixel++) {
    set(seen, pixel, pixel < pixels ? get(weights, pixel) : 0);
    if (get(seen, pixel) > 0) seenPixels++;
    else hold(pixel);
  }
}

function hold(pixel: i32): void {
  for (let t = 0; t < rows; t++) {
    set(tensor, t * row + pixel, 0);
    set(trust, t * row + pixel, HELD);
  }
}

function isGapAt(cell: i32): bool {
  return isGap(load<u8>(stripFlags + cell));
}

/** Whether a pixel with an observation has a gap from composite `from` on. */
export function hasGap(from: i32): bool {
  for (let pixel = 0; pixel < pixels; pixel++) {
    if (get(seen, pixel) == 0) continue;
    const cell = (pixel / width) * stripWidth + left + (pixel % width);
    for (let t = from; t < compositeAt(rows); t++) if (isGapAt(t * stripStep + cell)) return true;
  }
  return false;
}

/** Write the estimates of those gaps to the strip, as multiples of `step`. */
export function scatter(from: i32, step: i32): void {
  const marginal = i8x16.splat(<i8>MARGINAL),
    inLine = (1 << width) - 1;
  for (let t = from; t < compositeAt(rows); t++) {
    for (let y = 0; y < height; y++) {
      const start = t * stripStep + y * stripWidth + left;
      // A line has 16 cells at most.
      for (
        let lanes = inLine & i8x16.bitmask(i8x16.gt_s(v128.load(stripFlags + start), marginal));
        lanes != 0;
        lanes &= lanes - 1
      ) {
        const cell = start + ctz(lanes),
          pixel = y * width + ctz(lanes);
        if (!isGapAt(cell) || get(seen, pixel) == 0) continue;
        store<i16>(stripValues + (cell << 1), toEstimate(get(tensor, rowOf(t) * row + pixel), step));
      }
    }
  }
}
