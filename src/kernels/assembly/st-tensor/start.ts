// First estimates of the gaps: climatology, plus the patch's departure from it on that date, plus the pixel's own.
import { takeFloats } from '../shared/arena';
import { addProduct, at, get, set, sumLanes } from '../shared/vector';
import { climatology } from './climatology';
import { isOpen } from './open-rows';
import { freeAt, perYear, row, rows, seasons, seenPixels, tensor, trust, weightAt } from './patch';
import { smoothColumns } from './smoother';

// PERSISTENCE is the share of a departure that remains after 16 days. NOISE is the ratio of noise variance to the
// departure's variance.
const PATCH_PERSISTENCE: f32 = 0.9;
const PATCH_NOISE: f32 = 0.5;
const PIXEL_PERSISTENCE: f32 = 0.95;
const PIXEL_NOISE: f32 = 1.5;
/** The weight of nearby dates in the patch's departure, as a number of good pixels on the date itself. */
const AS_TELLING: f32 = 1;

/** The variance of the observations around the climatology, plus the patch's departure if that is used. */
export let variance: f32 = 0;
let departures: usize = 0;
let variances: usize = 0;
/** One column each, in rows of four floats. */
let patchDepartures: usize = 0;
let coverage: usize = 0;

export function allocateStart(): void {
  departures = takeFloats(rows * row);
  variances = takeFloats(rows * row);
  patchDepartures = takeFloats(rows * 4);
  coverage = takeFloats(rows * 4);
}

/** Estimate every free cell. Rows before `first`, and all unless `withDepartures`, get the climatology alone. */
export function startGaps(first: i32, withDepartures: bool): void {
  measureDepartures(first, withDepartures);
  const plain = withDepartures ? first : rows;
  for (let t = 0; t < plain; t++) if (isOpen(t)) fillFree(t, 0, 0);
  if (!withDepartures) return;
  smoothFrom(first, 4, patchDepartures, coverage, PATCH_PERSISTENCE, PATCH_NOISE);
  smoothFrom(first, row, departures, trust, PIXEL_PERSISTENCE, PIXEL_NOISE);
  for (let t = first; t < rows; t++) {
    if (!isOpen(t)) continue;
    const evidence = get(coverage, 4 * t) * <f32>seenPixels;
    const both = evidence * meanDeparture(t, 1) + AS_TELLING * get(patchDepartures, 4 * t);
    fillFree(t, both / (evidence + AS_TELLING), 1);
  }
}

function measureDepartures(first: i32, ofPatch: bool): void {
  let squares: f32 = 0,
    total = f32.MIN_NORMAL_VALUE;
  for (let t = first; t < rows; t++) {
    const evidence = sumTrust(t);
    set(coverage, 4 * t, evidence / <f32>seenPixels);
    set(patchDepartures, 4 * t, ofPatch ? meanDeparture(t, 0) : 0);
    squares += depart(t, get(patchDepartures, 4 * t));
    total += evidence;
  }
  variance = squares / total;
}

function smoothFrom(first: i32, width: i32, series: usize, weights: usize, persistence: f32, noise: f32): void {
  const perStep = Mathf.pow(persistence, 23 / <f32>perYear);
  const skip = first * width;
  smoothColumns(rows - first, width, at(series, skip), at(weights, skip), variances, perStep, noise);
}

function usualAt(t: i32): usize {
  return at(climatology, (t % seasons) * row);
}

/** departures = values - climatology - offset. Returns their sum of squares, weighted by trust. */
function depart(t: i32, offset: f32): f32 {
  const values = at(tensor, t * row),
    usual = usualAt(t),
    trusts = at(trust, t * row),
    to = at(departures, t * row);
  const offsets = f32x4.splat(offset);
  let squares = f32x4.splat(0);
  for (let i: usize = 0, end = at(0, row); i < end; i += 16) {
    const departure = f32x4.sub(f32x4.sub(v128.load(values + i), v128.load(usual + i)), offsets);
    v128.store(to + i, departure);
    squares = addProduct(squares, weightAt(trusts + i), f32x4.mul(departure, departure));
  }
  return sumLanes(squares);
}

function sumTrust(t: i32): f32 {
  let sum = f32x4.splat(0);
  for (let i = at(trust, t * row), end = at(i, row); i < end; i += 16) {
    sum = f32x4.add(sum, weightAt(i));
  }
  return sumLanes(sum);
}

/** The mean over a date's observations of values - climatology - own departures, or 0 if it has none. */
function meanDeparture(t: i32, own: f32): f32 {
  const values = at(tensor, t * row),
    usual = usualAt(t),
    trusts = at(trust, t * row),
    theirs = at(departures, t * row);
  const owns = f32x4.splat(own);
  let sum = f32x4.splat(0);
  for (let i: usize = 0, end = at(0, row); i < end; i += 16) {
    const rest = f32x4.sub(v128.load(values + i), addProduct(v128.load(usual + i), owns, v128.load(theirs + i)));
    sum = addProduct(sum, weightAt(trusts + i), rest);
  }
  return sumLanes(sum) / max(get(coverage, 4 * t) * <f32>seenPixels, f32.MIN_NORMAL_VALUE);
}

/** Free cells = climatology + offset + own departures */
function fillFree(t: i32, offset: f32, own: f32): void {
  const values = at(tensor, t * row),
    usual = usualAt(t),
    trusts = at(trust, t * row),
    theirs = at(departures, t * row);
  const offsets = f32x4.splat(offset),
    owns = f32x4.splat(own);
  for (let i: usize = 0, end = at(0, row); i < end; i += 16) {
    const estimate = addProduct(f32x4.add(v128.load(usual + i), offsets), owns, v128.load(theirs + i));
    const free = freeAt(trusts + i);
    v128.store(values + i, v128.bitselect(estimate, v128.load(values + i), free));
  }
}
