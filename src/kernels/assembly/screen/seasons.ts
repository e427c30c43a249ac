// What four pixels look like when clear, season by season. Each observation counts with the weight
// 1 / (1 + (its depth below the envelope / the pixel's tolerance)^4), so cloud hardly counts at all.
import { take } from '../shared/arena';
import { NODATA, SCALE, storeCells } from '../shared/cells';
import { clamp, square } from '../shared/vector';
import { envelope, movement, observed } from './envelope';
import { addTo, all, shrunk, VECTOR } from './lanes';
import { composites, seasonAt, seasons, takeBySeason, timeline } from './timeline';

/** The share of a departure from the seasonal mean that the next observation keeps. */
export const PERSISTENCE: f32 = 0.3;
/** The tolerance is this many times the envelope's mean change in 16 days: a crop gets far more than a forest. */
const TOLERANCE: f32 = 5;
const MIN_TOLERANCE: f32 = 0.005;
const MIN_SPREAD: f32 = 0.012;
/** What is assumed of a pixel before any observation. */
const PRIOR_SPREAD: f32 = 0.05;
export const PRIOR_CLOUD: f32 = 0.1;
/** A season's spread and cloudiness are pulled towards the whole year's, as if by this many observations. */
const SHRINKAGE: f32 = 3;

/** A vector for each composite: the value, a mask of the observed lanes, and the season's mean without this value. */
export let values: usize = 0;
export let seen: usize = 0;
export let means: usize = 0;
let weights: usize = 0;
/** By season: the spread of a clear value about its prediction. */
export let spreads: usize = 0;
/** Four vectors for each season: sums of observations, weights, weighted values, and weighted squared errors. */
let sums: usize = 0;
const COUNT: usize = 0;
const WEIGHT: usize = 16;
const VALUE: usize = 32;
const SQUARE: usize = 48;
/** By season: the weights, and any other sum, averaged over nearby seasons. */
let nearWeights: usize = 0;
let near: usize = 0;
/** Room for a year and a half of seasons. */
let wrapped: usize = 0;

export function allocateSeasons(): void {
  values = take(composites << 4);
  seen = take(composites << 4);
  means = take(composites << 4);
  weights = take(composites << 4);
  spreads = takeBySeason();
  sums = take(seasons << 6);
  nearWeights = takeBySeason();
  near = takeBySeason();
  wrapped = take(seasons << 5);
}

/** Learn from one half of the envelope's eight pixels. Each season's share of cloud is written to `cloudiness`. */
export function learn(half: i32, cloudiness: usize): void {
  weigh(half);
  const weight = smooth(WEIGHT, nearWeights);
  findCloudiness(weight, cloudiness);
  findMeans(weight);
  findSpreads(weight);
}

function weigh(half: i32): void {
  const change = f32x4.convert_i32x4_s(v128.load(movement + (half << 4)));
  const days = f32x4.convert_i32x4_s(v128.load(movement + (half << 4), 32));
  const pace = shrunk(change, f32x4.mul(days, all(1.0 / 16)), all(0), 1);
  const perDepth = f32x4.div(all(1), f32x4.add(f32x4.mul(pace, all(TOLERANCE)), all(MIN_TOLERANCE * SCALE)));
  const one = all(1);
  const own = observed + (half << 3),
    above = envelope + (half << 3),
    toValues = values,
    toSeen = seen,
    toWeights = weights,
    bySeason = sums,
    dates = timeline;
  memory.fill(bySeason, 0, seasons << 6);
  for (let at: usize = 0, end = <usize>composites * VECTOR; at < end; at += VECTOR) {
    const stored = v128.load16x4_s(own + at);
    const isSeen = i32x4.gt_s(stored, i32x4.splat(NODATA));
    const depth = f32x4.convert_i32x4_s(i32x4.sub(v128.load16x4_s(above + at), stored));
    const count = v128.and(isSeen, one);
    const weight = f32x4.div(count, f32x4.add(one, square(square(f32x4.mul(depth, perDepth)))));
    const value = f32x4.mul(f32x4.convert_i32x4_s(stored), all(1 / SCALE));
    const record = bySeason + 4 * seasonAt(dates + at);
    v128.store(toValues + at, value);
    v128.store(toSeen + at, isSeen);
    v128.store(toWeights + at, weight);
    addTo(record + COUNT, count);
    addTo(record + WEIGHT, weight);
    addTo(record + VALUE, f32x4.mul(weight, value));
  }
}

function findCloudiness(weight: v128, cloudiness: usize): void {
  const counts = near,
    clear = nearWeights;
  const count = smooth(COUNT, counts);
  const overall = shrunk(f32x4.sub(count, weight), count, all(PRIOR_CLOUD), 10);
  for (let at: usize = 0, end = <usize>seasons * VECTOR; at < end; at += VECTOR) {
    const nearCount = v128.load(counts + at);
    v128.store(cloudiness + at, shrunk(f32x4.sub(nearCount, v128.load(clear + at)), nearCount, overall, SHRINKAGE));
  }
}

/** The mean of the nearby seasons counts as one more year. Also sums the errors of predicting from these means. */
function findMeans(weight: v128): void {
  const overall = shrunk(smooth(VALUE, near), weight, all(0), 1e-6);
  const ownValues = values,
    ownWeights = weights,
    toMeans = means,
    bySeason = sums,
    dates = timeline;
  for (let at: usize = 0, end = <usize>seasons * VECTOR; at < end; at += VECTOR) {
    addTo(bySeason + 4 * at + VALUE, shrunk(v128.load(near + at), v128.load(nearWeights + at), overall, 1e-3));
    addTo(bySeason + 4 * at + WEIGHT, all(1));
  }
  let trusted = all(0);
  for (let at: usize = 0, end = <usize>composites * VECTOR; at < end; at += VECTOR) {
    const record = bySeason + 4 * seasonAt(dates + at);
    const value = v128.load(ownValues + at);
    const own = v128.load(ownWeights + at);
    const others = f32x4.sub(v128.load(record, VALUE), f32x4.mul(own, value));
    const mean = f32x4.div(others, f32x4.sub(v128.load(record, WEIGHT), own));
    const departure = f32x4.sub(value, mean);
    v128.store(toMeans + at, mean);
    addTo(record + SQUARE, f32x4.mul(own, square(f32x4.sub(departure, f32x4.mul(trusted, all(PERSISTENCE))))));
    trusted = f32x4.add(trusted, f32x4.mul(own, f32x4.sub(departure, trusted)));
  }
}

function findSpreads(weight: v128): void {
  const squares = near,
    clear = nearWeights,
    to = spreads;
  const overall = shrunk(smooth(SQUARE, squares), weight, all(PRIOR_SPREAD * PRIOR_SPREAD), 1);
  for (let at: usize = 0, end = <usize>seasons * VECTOR; at < end; at += VECTOR) {
    const variance = shrunk(v128.load(squares + at), v128.load(clear + at), overall, SHRINKAGE);
    v128.store(to + at, f32x4.sqrt(f32x4.add(variance, all(MIN_SPREAD * MIN_SPREAD))));
  }
}

/** Average one of the sums around the year with a triangle that reaches zero two months away. Returns their total. */
function smooth(field: usize, smoothed: usize): v128 {
  const side = (seasons + 1) / 6;
  const year = <usize>seasons * VECTOR;
  const reach = <usize>(side - 1) * VECTOR;
  const from = sums + field,
    middle = wrapped + reach;
  let total = all(0);
  for (let at: usize = 0; at < year; at += VECTOR) {
    const sum = v128.load(from + 4 * at);
    v128.store(middle + at, sum);
    total = f32x4.add(total, sum);
  }
  for (let at: usize = 0; at < reach; at += VECTOR) {
    v128.store(middle - reach + at, v128.load(middle + year - reach + at));
    v128.store(middle + year + at, v128.load(middle + at));
  }
  // A triangle is a box applied twice.
  box(wrapped, wrapped, year + reach, reach);
  box(wrapped, smoothed, year, reach);
  return total;
}

/** Each vector of `to` becomes the mean of `from` between its own offset and `reach` bytes further on. */
function box(from: usize, to: usize, bytes: usize, reach: usize): void {
  const share = all(<f32>VECTOR / <f32>(reach + VECTOR));
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    let next = from + at;
    // There are 23 seasons or more, so a box is at least four wide.
    let sum = f32x4.add(
      f32x4.add(f32x4.add(v128.load(next), v128.load(next, 16)), v128.load(next, 32)),
      v128.load(next, 48),
    );
    for (const last = next + reach - 3 * VECTOR; next < last; next += VECTOR) sum = f32x4.add(sum, v128.load(next, 64));
    v128.store(to + at, f32x4.mul(sum, share));
  }
}

/** For each season, four pixels' mean, spread and share of cloud, as i16 in stored units. */
export const SAVED_SEASON: usize = 24;

/** Saved seasons know nothing of this year, so a pixel that has left its usual level gets this share of that as spread. */
const WIDENING: f32 = 0.5;

/** Save what `learn` has just found. */
export function save(cloudiness: usize, to: usize): void {
  for (let at: usize = 0, end = <usize>seasons * VECTOR; at < end; at += VECTOR, to += SAVED_SEASON) {
    storeCells(to, f32x4.div(v128.load(sums + 4 * at, VALUE), v128.load(sums + 4 * at, WEIGHT)));
    storeCells(to + 8, v128.load(spreads + at));
    storeCells(to + 16, v128.load(cloudiness + at));
  }
}

/** Take the place of `learn`, with seasons that were saved from earlier composites. */
export function recall(half: i32, cloudiness: usize, from: usize): void {
  const own = observed + (half << 3),
    toValues = values,
    toSeen = seen,
    toMeans = means,
    toSpreads = spreads,
    dates = timeline;
  let last = all(0),
    second = last,
    third = last;
  for (let at: usize = 0, end = <usize>composites * VECTOR; at < end; at += VECTOR) {
    const season = seasonAt(dates + at);
    const saved = from + (season / VECTOR) * SAVED_SEASON;
    const value = loadCells(own + at),
      mean = loadCells(saved),
      isSeen = i32x4.gt_s(v128.load16x4_s(own + at), i32x4.splat(NODATA));
    v128.store(toValues + at, value);
    v128.store(toSeen + at, isSeen);
    v128.store(toMeans + at, mean);
    v128.store(cloudiness + season, loadCells(saved + 16));
    third = v128.bitselect(second, third, isSeen);
    second = v128.bitselect(last, second, isSeen);
    last = v128.bitselect(f32x4.sub(value, mean), last, isSeen);
  }
  // What the last three departures share: the least of them, or 0 if they differ in sign.
  const lasting = clamp(
    all(0),
    f32x4.pmin(f32x4.pmin(last, second), third),
    f32x4.pmax(f32x4.pmax(last, second), third),
  );
  const added = square(f32x4.mul(lasting, all(WIDENING)));
  for (let at: usize = 0, end = <usize>composites * VECTOR; at < end; at += VECTOR) {
    const season = seasonAt(dates + at);
    const spread = loadCells(from + (season / VECTOR) * SAVED_SEASON + 8);
    v128.store(toSpreads + season, f32x4.sqrt(f32x4.add(square(spread), added)));
  }
}

function loadCells(from: usize): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(from)), all(1 / SCALE));
}
