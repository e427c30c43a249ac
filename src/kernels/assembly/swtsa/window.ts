// The window's tensors. Each is `length` images, one after another.
import { takeFloats } from '../shared/arena';
import { addProduct, addScaled, at, get, sumLanes } from '../shared/vector';
import { cells, days, inside, readImage, writeGaps } from './patch';
import { seasonalMean } from './seasons';

export let length = 0;
/** Whether `data` holds departures from the seasonal mean. */
export let centred = false;
export let data: usize = 0;
export let weights: usize = 0;
/** The model's value for each cell. */
export let fit: usize = 0;
/** What the factors are fitted to: `data` where it is observed and `fit` in the gaps, minus each image's level. */
export let completed: usize = 0;
/** The sum of the weights, and the weighted sum of squares of the observations before centring. */
export let observedWeight: f64 = 0;
export let observedNorm: f64 = 0;

let start = 0;

export function reserveWindow(count: i32, mostCells: i32, centre: bool): void {
  length = count;
  centred = centre;
  data = takeFloats(count * mostCells);
  weights = takeFloats(count * mostCells);
  fit = takeFloats(count * mostCells);
  completed = takeFloats(count * mostCells);
}

export function daysApart(a: i32, b: i32): f32 {
  return abs(get(days, start + a) - get(days, start + b));
}

/** Move the window to start at composite `first`. */
export function loadWindow(first: i32): void {
  start = first;
  observedWeight = observedNorm = 0;
  for (let t = 0; t < length; t++) {
    const image = at(data, t * cells);
    const mask = at(weights, t * cells);
    readImage(start + t, image, mask);
    let total = f32x4.splat(0);
    let squares = total;
    for (let i: usize = 0, end = at(0, cells); i < end; i += 16) {
      const value = v128.load(image + i);
      total = f32x4.add(total, v128.load(mask + i));
      squares = addProduct(squares, f32x4.mul(value, v128.load(mask + i)), value);
    }
    observedWeight += sumLanes(total);
    observedNorm += sumLanes(squares);
    if (centred) addScaled(cells, -1, seasonalMean(start + t), image);
  }
}

/** Bring image `t` of `completed` up to date with `fit`. Returns its weighted sum of squared errors. */
export function completeImage(t: i32, level: f32): f64 {
  let squares = f32x4.splat(0);
  for (let i: usize = 0, cell = at(0, t * cells), end = at(0, cells); i < end; i += 16, cell += 16) {
    const fitted = v128.load(fit + cell);
    const error = f32x4.sub(v128.load(data + cell), fitted);
    const weighted = f32x4.mul(v128.load(weights + cell), error);
    squares = addProduct(squares, weighted, error);
    const pattern = f32x4.sub(f32x4.add(fitted, weighted), f32x4.splat(level));
    v128.store(completed + cell, f32x4.mul(pattern, v128.load(inside + i)));
  }
  return sumLanes(squares);
}

/** Take the seasonal mean as the fit, when there is no model. Returns the weighted sum of squared errors. */
export function fitSeasons(): f64 {
  let squares = 0.0;
  for (let t = 0; t < length; t++) {
    if (centred) memory.fill(at(fit, t * cells), 0, cells << 2);
    else memory.copy(at(fit, t * cells), seasonalMean(start + t), cells << 2);
    squares += completeImage(t, 0);
  }
  return squares;
}

/** Write the fit into the gaps of the window's images `first` up to `end`. This overwrites `fit`. */
export function fillGaps(first: i32, end: i32, step: i32): void {
  for (let t = first; t < end; t++) {
    if (centred) addScaled(cells, 1, seasonalMean(start + t), at(fit, t * cells));
    writeGaps(start + t, at(fit, t * cells), step);
  }
}
