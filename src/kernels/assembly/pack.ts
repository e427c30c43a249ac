// Lossless coding of a sequence of Int16 planes of one size. It is a stored format: its arithmetic must never change.
//
// Each plane is predicted from `usual`, a running mean of the planes before it, and from its own cells to the left and
// above. With d = value - (share usual) / 16, a cell's predicted d is (8 left + 5 above + 3 above right) / 16.
// What is left over is Rice coded, low bits first, in groups of 16 cells of one row:
//   plane: share (5 bits), then its groups
//   group: k (4 bits), then its cells; or MASKED, a bit for each cell that has a value, and if any has, k and those cells
//   cell:  zeros up to a 1, which count the high part, then the low k bits; or ESCAPE zeros, a 1, and 16 bits
import { resetArena, take } from './shared/arena';

const NODATA: i32 = -32768;
const GROUP = 16;
const MASKED = 15;
const MAX_K = 14;
const ESCAPE = 16;
const MAX_SHARE = 16;
/** The running mean gives a new plane at least 1 / MEMORY of the weight. */
const MEMORY = 5;

/** Where the caller puts the planes or the code, and finds the other. */
export let planes: usize = 0;
export let code: usize = 0;
let usual: usize = 0;
/** One i32 for each cell of a row: its d, with a spare at the end, and the part of its prediction from above. */
let departures: usize = 0;
let fromAbove: usize = 0;
let residuals: usize = 0;
let width = 0;
let height = 0;
/** In bits from the start of `code`. */
let position: usize = 0;

/** Make room for `count` planes, and for their code at its longest. */
export function prepare(planeWidth: i32, planeHeight: i32, count: i32): void {
  width = planeWidth;
  height = planeHeight;
  resetArena();
  usual = take(2 * width * height + 16);
  departures = take(4 * width + 32);
  fromAbove = take(4 * width + 32);
  residuals = take(4 * GROUP);
  planes = take(2 * width * height * count + 16);
  code = take((5 * width + 3) * height * count + 32);
}

/** Returns the code's length in bytes. */
export function pack(count: i32): i32 {
  position = 0;
  store<u8>(code, 0);
  for (let t = 0; t < count; t++) {
    const plane = planes + <usize>(2 * t * width * height);
    const share = fitShare(plane);
    put(share, 5);
    for (let y = 0; y < height; y++) packRow(y, plane + <usize>(2 * y * width), share);
    remember(plane, t);
  }
  return <i32>((position + 7) >> 3);
}

export function unpack(count: i32): void {
  position = 0;
  for (let t = 0; t < count; t++) {
    const plane = planes + <usize>(2 * t * width * height);
    const share = get(5);
    for (let y = 0; y < height; y++) unpackRow(y, plane + <usize>(2 * y * width), share);
    remember(plane, t);
  }
}

function put(bits: u64, length: i32): void {
  const at = code + (position >> 3);
  store<u64>(at, (<u64>load<u8>(at)) | (bits << (position & 7)));
  position += length;
}

function get(length: i32): i32 {
  const bits = <i32>(load<u64>(code + (position >> 3)) >> (position & 7));
  position += length;
  return bits & ((1 << length) - 1);
}

/** How much of the usual pattern the plane shows, in sixteenths: a regression of its steps on those of `usual`. */
function fitShare(plane: usize): i32 {
  let both: i64 = 0,
    own: i64 = 1;
  for (let at: usize = 2, end = <usize>(2 * width * height); at < end; at += 14) {
    const value = <i32>load<i16>(plane + at),
      left = <i32>load<i16>(plane + at - 2);
    if (value == NODATA || left == NODATA) continue;
    const step = <i64>(<i32>load<i16>(usual + at) - <i32>load<i16>(usual + at - 2));
    both += step * (value - left);
    own += step * step;
  }
  return <i32>max(0, min(<i64>MAX_SHARE, (MAX_SHARE * both + own / 2) / own));
}

function remember(plane: usize, t: i32): void {
  const weight = i16x8.splat(<i16>(32767 / min(t + 1, MEMORY)));
  for (let at: usize = 0, end = <usize>(2 * width * height); at < end; at += 16) {
    const values = v128.load(plane + at),
      before = v128.load(usual + at);
    const step = i16x8.q15mulr_sat_s(i16x8.sub_sat_s(values, before), weight);
    v128.store(usual + at, i16x8.add_sat_s(before, v128.andnot(step, i16x8.eq(values, i16x8.splat(<i16>NODATA)))));
  }
}

/** Fill `fromAbove` from the row before, and return the d to the left of the row's first cell. */
function beginRow(y: i32): i32 {
  const end = <usize>(4 * width);
  if (y == 0) memory.fill(departures, 0, end);
  store<i32>(departures + end, load<i32>(departures + end - 4));
  for (let at: usize = 0; at < end; at += 16) {
    const above = i32x4.mul(v128.load(departures + at), i32x4.splat(5));
    const right = i32x4.mul(v128.load(departures + at, 4), i32x4.splat(3));
    v128.store(fromAbove + at, i32x4.add(i32x4.add(above, right), i32x4.splat(8)));
  }
  return load<i32>(departures);
}

function packRow(y: i32, values: usize, share: i32): void {
  const usuals = usual + <usize>(2 * y * width);
  let left = beginRow(y);
  for (let start = 0; start < width; start += GROUP) {
    const size = min(GROUP, width - start);
    let mask = 0,
      count = 0,
      sum = 0;
    for (let x = <usize>start, i = 0; i < size; i++, x++) {
      const value = <i32>load<i16>(values + 2 * x);
      const predicted = (8 * left + load<i32>(fromAbove + 4 * x)) >> 4;
      left = predicted;
      if (value != NODATA) {
        left = value - ((share * <i32>load<i16>(usuals + 2 * x)) >> 4);
        const residual = <i32>(<i16>(left - predicted));
        const folded = (residual << 1) ^ (residual >> 31);
        store<i32>(residuals + 4 * count++, folded);
        sum += folded;
        mask |= 1 << i;
      }
      store<i32>(departures + 4 * x, left);
    }
    if (count < size) put(MASKED | (mask << 4), 4 + GROUP);
    if (count > 0) putResiduals(count, min(MAX_K, 31 - clz(((sum - (sum >> 4)) / count) | 1)));
  }
}

function putResiduals(count: i32, k: i32): void {
  put(k, 4);
  let at = code + (position >> 3),
    held = <u64>(position & 7),
    bits = <u64>load<u8>(at);
  for (let i = 0; i < count; i++) {
    const folded = load<i32>(residuals + 4 * i);
    const zeros = <u64>min(folded >> k, ESCAPE);
    const length = zeros == ESCAPE ? 16 : k;
    bits |= (<u64>(((folded & ((1 << length) - 1)) << 1) | 1)) << (held + zeros);
    held += zeros + 1 + length;
    store<u64>(at, bits);
    at += <usize>(held >> 3);
    bits >>= held & ~7;
    held &= 7;
  }
  position = ((at - code) << 3) + <usize>held;
}

function unpackRow(y: i32, values: usize, share: i32): void {
  const usuals = usual + <usize>(2 * y * width),
    above = fromAbove,
    own = departures,
    source = code;
  let left = beginRow(y);
  for (let start = 0; start < width; start += GROUP) {
    let k = get(4),
      mask = -1;
    if (k == MASKED) {
      mask = get(GROUP);
      if (mask != 0) k = get(4);
    }
    let at = position;
    for (let x = <usize>start, end = <usize>min(start + GROUP, width); x < end; x++, mask >>= 1) {
      left = (8 * left + load<i32>(above + 4 * x)) >> 4;
      let value = NODATA;
      if (mask & 1) {
        const bits = load<u64>(source + (at >> 3)) >> (at & 7);
        const zeros = <i32>ctz(bits);
        const rest = <i32>(bits >> (zeros + 1));
        let folded = (zeros << k) | (rest & ((1 << k) - 1));
        at += zeros + 1 + k;
        if (zeros == ESCAPE) {
          folded = rest & 0xffff;
          at += 16 - k;
        }
        const base = (share * <i32>load<i16>(usuals + 2 * x)) >> 4;
        value = <i32>(<i16>(base + left + ((folded >> 1) ^ -(folded & 1))));
        left = value - base;
      }
      store<i16>(values + 2 * x, value);
      store<i32>(own + 4 * x, left);
    }
    position = at;
  }
}
