// One patch of a strip. A strip is whole rows of a block, for every composite, as Int16 values and as flags.
// An image of the patch is `height` rows of `stride` floats in index units; the padding has no weight.
import { take, takeFloats } from '../shared/arena';
import { GOOD, isGap, MARGINAL, SCALE, toEstimate } from '../shared/cells';
import { at, get, roundUp4, set } from '../shared/vector';

const MARGINAL_WEIGHT: f32 = 0.3;
const UNKNOWN: u8 = 2;

export let composites = 0;
/** Each composite's date. */
export let days: usize = 0;
export let stripValues: usize = 0;
export let stripFlags: usize = 0;
export let width = 0;
export let height = 0;
export let stride = 0;
export let cells = 0;
/** An image that is 1 on the patch and 0 on the padding. */
export let inside: usize = 0;

/** A cache with a byte for each pixel: whether any composite observes it, or UNKNOWN. */
let sightings: usize = 0;
let stripWidth = 0;
let left = 0;

export function reservePatch(count: i32, blockWidth: i32, mostWidth: i32, mostHeight: i32): void {
  composites = count;
  stripWidth = blockWidth;
  // The last vector of the last row reads past the strip's end.
  const size = count * mostHeight * blockWidth + 4;
  days = takeFloats(count);
  stripValues = take(size << 1);
  stripFlags = take(size);
  inside = takeFloats(mostHeight * roundUp4(mostWidth));
  sightings = take(mostHeight * roundUp4(mostWidth));
}

/** Work on the patch that starts at column `x` of the strip and is as high as it. */
export function selectPatch(x: i32, patchWidth: i32, patchHeight: i32): void {
  left = x;
  width = patchWidth;
  height = patchHeight;
  stride = roundUp4(width);
  cells = height * stride;
  for (let y = 0; y < height; y++) for (let i = 0; i < stride; i++) set(inside, y * stride + i, i < width ? 1 : 0);
  memory.fill(sightings, UNKNOWN, cells);
}

function rowStart(t: i32, y: i32): usize {
  return <usize>((t * height + y) * stripWidth + left);
}

function flagAt(t: i32, y: i32, x: i32): i32 {
  return load<u8>(stripFlags + rowStart(t, y) + x);
}

function everObserved(y: i32, x: i32): bool {
  const known = sightings + y * stride + x;
  if (load<u8>(known) == UNKNOWN) {
    let t = composites - 1;
    while (t >= 0 && flagAt(t, y, x) > MARGINAL) t--;
    store<bool>(known, t >= 0);
  }
  return load<bool>(known);
}

function needsFilling(t: i32, y: i32, x: i32): bool {
  return isGap(flagAt(t, y, x)) && everObserved(y, x);
}

/** Whether composites `first` up to `end` have anything to fill. */
export function hasGap(first: i32, end: i32): bool {
  for (let t = first; t < end; t++) {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) if (needsFilling(t, y, x)) return true;
    }
  }
  return false;
}

/** Composite `t` as two images. Where the weight is 0 the value means nothing. */
export function readImage(t: i32, values: usize, weights: usize): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0, cell = rowStart(t, y), i = at(0, y * stride); x < stride; x += 4, cell += 4, i += 16) {
      const flags = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(stripFlags + cell)));
      const good = v128.and(i32x4.eq(flags, i32x4.splat(GOOD)), f32x4.splat(1));
      const marginal = v128.and(i32x4.eq(flags, i32x4.splat(MARGINAL)), f32x4.splat(MARGINAL_WEIGHT));
      v128.store(weights + i, f32x4.mul(v128.or(good, marginal), v128.load(inside + i)));
      const whole = f32x4.convert_i32x4_s(v128.load16x4_s(stripValues + (cell << 1)));
      v128.store(values + i, f32x4.mul(whole, f32x4.splat(1 / SCALE)));
    }
  }
}

/** Copy `image` into the gaps of composite `t`, as multiples of `step`. */
export function writeGaps(t: i32, image: usize, step: i32): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0, cell = rowStart(t, y), pixel = y * stride; x < width; x++, cell++, pixel++) {
      if (!needsFilling(t, y, x)) continue;
      store<i16>(stripValues + (cell << 1), toEstimate(get(image, pixel), step));
    }
  }
}
