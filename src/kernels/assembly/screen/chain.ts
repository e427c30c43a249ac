// The probability that each observation of four pixels is cloud, by the forward-backward algorithm.
//
// The hidden state is the number of observations since the last clear one: 0 to 3, or more. A clear value follows
// Student's t about a prediction from that last clear one. A cloudy value lies anywhere below the prediction.
// A series is an array of records, one for each composite. The offsets below name a record's vectors.
import { take } from '../shared/arena';
import { clamp, square } from '../shared/vector';
import { all, VECTOR } from './lanes';
import { means, PERSISTENCE, seen, spreads, values } from './seasons';
import { seasonOf } from './timeline';

export const VALUE = 0;
export const DEPARTURE = 16;
export const SEEN = 32;
/** The probability of cloud: its prior before `infer`, and its posterior afterwards. */
export const CLOUD = 48;
/** For each state, the value's density if it is clear, and then if it is cloud. */
const DENSITIES: usize = 64;
const STATE: usize = 32;
export const RECORD: usize = DENSITIES + 5 * STATE;

/** Cloud lowers a value by at least this much. */
export const MIN_DIP: f32 = 0.04;
/** Cloud cannot darken water or snow, whose index is below this. */
const MIN_LEVEL: f32 = 0.1;
/** The density of a real, sudden change to any value. It is what lets a few consistent low values outweigh cloud. */
const JUMP: f32 = 0.01;
/** The variance of a prediction grows by this share with each observation that is skipped as cloud. */
const GROWTH: f32 = 0.3;
/** The variance of a prediction from the season alone, over that from the previous observation. */
const UNANCHORED: f32 = 3;

/** For each record, from the forward pass: the weight of a clear value, any normalising factor, and the odds. */
let forward: usize = 0;

export function allocateChain(length: i32): void {
  forward = take(length * 48);
}

/** Write the records of `length` composites from `first` on, from what `learn` has just found. */
export function describe(series: usize, first: i32, length: i32): void {
  if (length == 0) return;
  let last = all(0),
    second = last,
    third = last,
    fourth = last;
  let t = first,
    record = series;
  // V8 moves constant vectors only out of a loop that always runs once.
  do {
    const value = v128.load(values + (t << 4));
    const mean = v128.load(means + (t << 4));
    const isSeen = v128.load(seen + (t << 4));
    const spread = v128.load(spreads + seasonOf(t));
    const departure = f32x4.sub(value, mean);
    v128.store(record, value, VALUE);
    v128.store(record, departure, DEPARTURE);
    v128.store(record, isSeen, SEEN);
    const at = record + DENSITIES;
    const inverse = f32x4.div(all(1), spread);
    inline.always(storeDensities(at, value, mean, last, spread, inverse, 1));
    inline.always(storeDensities(at + STATE, value, mean, second, spread, inverse, 1 + GROWTH));
    inline.always(storeDensities(at + 2 * STATE, value, mean, third, spread, inverse, 1 + 2 * GROWTH));
    inline.always(storeDensities(at + 3 * STATE, value, mean, fourth, spread, inverse, 1 + 3 * GROWTH));
    inline.always(storeDensities(at + 4 * STATE, value, mean, all(0), spread, inverse, UNANCHORED));
    fourth = v128.bitselect(third, fourth, isSeen);
    third = v128.bitselect(second, third, isSeen);
    second = v128.bitselect(last, second, isSeen);
    last = v128.bitselect(departure, last, isSeen);
    record += RECORD;
  } while (++t < first + length);
}

/**
 * The variance is `widening` times that of the `usual` spread, which is 1 / `inverse`. A departure fades, but by one
 * spread at most: a large one, such as a clearing, is expected to last.
 */
function storeDensities(
  at: usize,
  value: v128,
  mean: v128,
  departure: v128,
  usual: v128,
  inverse: v128,
  widening: f32,
): void {
  const spread = f32x4.mul(usual, all(sqrt(widening)));
  const fading = clamp(f32x4.mul(departure, all(1 - PERSISTENCE)), f32x4.neg(spread), spread);
  const predicted = f32x4.add(mean, f32x4.sub(departure, fading));
  const dip = f32x4.sub(predicted, value);
  // Student's t with 7 degrees of freedom: 0.385 / spread / (1 + z^2 / 7)^4.
  const width = f32x4.mul(square(spread), all(7));
  const tail = square(square(f32x4.div(width, f32x4.add(width, square(dip)))));
  v128.store(at, f32x4.add(f32x4.mul(tail, f32x4.mul(inverse, all(0.385 / sqrt(widening)))), all(JUMP)));
  const canBeCloud = v128.and(f32x4.gt(dip, all(MIN_DIP)), f32x4.gt(predicted, all(MIN_LEVEL)));
  v128.store(at, v128.and(canBeCloud, f32x4.div(all(1), f32x4.pmax(predicted, all(2 * MIN_LEVEL)))), 16);
}

/** Turn each record's prior probability of cloud into the posterior. It is 0 in a gap. */
export function infer(series: usize, length: i32): void {
  runForward(series, length);
  runBackward(series, length);
}

function ifClear(record: usize, state: usize, factor: v128): v128 {
  return f32x4.mul(factor, v128.load(record + DENSITIES + state * STATE));
}

function ifCloud(record: usize, state: usize, factor: v128): v128 {
  return f32x4.mul(factor, v128.load(record + DENSITIES + state * STATE + VECTOR));
}

function sum(a: v128, b: v128, c: v128, d: v128, e: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.add(a, b), f32x4.add(c, d)), e);
}

/** `pN` is in proportion to the probability of state N, given the observations so far. A gap leaves it unchanged. */
function runForward(series: usize, length: i32): void {
  const one = all(1);
  let p0 = all(0),
    p1 = p0,
    p2 = p0,
    p3 = p0,
    p4 = one;
  for (let later = length - 1, at = series, to = forward; later >= 0; later--, at += RECORD, to += 48) {
    const prior = v128.load(at, CLOUD);
    const odds = f32x4.div(prior, f32x4.sub(one, prior));
    const isSeen = v128.load(at, SEEN);
    const q0 = sum(ifClear(at, 1, p1), ifClear(at, 2, p2), ifClear(at, 3, p3), ifClear(at, 4, p4), ifClear(at, 0, p0));
    p4 = v128.bitselect(f32x4.mul(odds, f32x4.add(ifCloud(at, 3, p3), ifCloud(at, 4, p4))), p4, isSeen);
    p3 = v128.bitselect(f32x4.mul(p2, ifCloud(at, 2, odds)), p3, isSeen);
    p2 = v128.bitselect(f32x4.mul(p1, ifCloud(at, 1, odds)), p2, isSeen);
    p1 = v128.bitselect(f32x4.mul(p0, ifCloud(at, 0, odds)), p1, isSeen);
    p0 = v128.bitselect(q0, p0, isSeen);
    if (isNormalised(later)) {
      const factor = f32x4.div(one, sum(p1, p2, p3, p4, p0));
      p0 = f32x4.mul(p0, factor);
      p1 = f32x4.mul(p1, factor);
      p2 = f32x4.mul(p2, factor);
      p3 = f32x4.mul(p3, factor);
      p4 = f32x4.mul(p4, factor);
      v128.store(to, factor, 16);
    }
    v128.store(to, p0);
    v128.store(to, odds, 32);
  }
}

/**
 * Whether the states are scaled to sum to 1 at a record with so many `later` ones. The next record must wait for that
 * division, and four records cannot take a float out of range.
 */
function isNormalised(later: i32): bool {
  return (later & 3) == 0;
}

/** `bN` is the likelihood of the later observations given state N, normalised by the forward pass's factors. */
function runBackward(series: usize, length: i32): void {
  const one = all(1);
  let b0 = one,
    b1 = b0,
    b2 = b0,
    b3 = b0,
    b4 = b0;
  for (let t = length - 1; t >= 0; t--) {
    const at = series + <usize>t * RECORD;
    const from = forward + <usize>t * 48;
    const isSeen = v128.load(at, SEEN);
    v128.store(at, v128.and(isSeen, f32x4.sub(one, f32x4.mul(v128.load(from), b0))), CLOUD);
    if (isNormalised(length - 1 - t)) {
      const factor = v128.load(from, 16);
      b0 = f32x4.mul(b0, factor);
      b1 = f32x4.mul(b1, factor);
      b2 = f32x4.mul(b2, factor);
      b3 = f32x4.mul(b3, factor);
      b4 = f32x4.mul(b4, factor);
    }
    const clear = b0,
      odds = v128.load(from, 32);
    const deepest = f32x4.mul(odds, b4);
    b0 = v128.bitselect(f32x4.add(ifClear(at, 0, clear), ifCloud(at, 0, f32x4.mul(odds, b1))), b0, isSeen);
    b1 = v128.bitselect(f32x4.add(ifClear(at, 1, clear), ifCloud(at, 1, f32x4.mul(odds, b2))), b1, isSeen);
    b2 = v128.bitselect(f32x4.add(ifClear(at, 2, clear), ifCloud(at, 2, f32x4.mul(odds, b3))), b2, isSeen);
    b3 = v128.bitselect(f32x4.add(ifClear(at, 3, clear), ifCloud(at, 3, deepest)), b3, isSeen);
    b4 = v128.bitselect(f32x4.add(ifClear(at, 4, clear), ifCloud(at, 4, deepest)), b4, isSeen);
  }
}
