// Log-det shrinkage of one unfolding M, from the eigenvectors V of M M' in place of an SVD.
import { takeFloats } from '../shared/arena';
import { at, get, set } from '../shared/vector';
import { largestOrder, MODES, orderOf, PIXEL, shorterSideOf } from './modes';
import {
  advancePixelMode,
  allocatePixelMode,
  measurePixelMode,
  refreshPixelMode,
  removeInPixelMode,
} from './pixel-mode';
import { advanceTimeMode, allocateTimeModes, measureTimeMode, refreshTimeMode, removeInTimeMode } from './time-mode';

let spectrum: usize = 0;
/** For each mode, the part of each singular value that was last removed. */
let allShares: usize = 0;

export function allocateShrink(): void {
  spectrum = takeFloats(largestOrder());
  allShares = takeFloats(MODES * largestOrder());
  allocatePixelMode();
  allocateTimeModes();
}

function sharesOf(mode: i32): usize {
  return at(allShares, mode * largestOrder());
}

/**
 * Add R = M - shrunk M to the open rows of `steps`. Each singular value s shrinks by threshold / (s + epsilon), but not
 * below 0. Unless `fresh`, V is that of the call before, and s is the length of M along each of its vectors.
 */
export function shrink(mode: i32, threshold: f32, epsilon: f32, fresh: bool): void {
  const side = shorterSideOf(mode),
    shares = sharesOf(mode);
  if (side == PIXEL) {
    if (fresh) refreshPixelMode(spectrum);
    else measurePixelMode(spectrum);
  } else if (fresh) refreshTimeMode(mode, spectrum);
  else measureTimeMode(mode, spectrum);
  for (let i = 0; i < orderOf(side); i++) {
    const singular = sqrt(max(get(spectrum, i), 0));
    const share = min(threshold / (singular * (singular + epsilon)), 1);
    set(shares, i, share);
    set(spectrum, i, singular * (1 - share));
  }
  if (side == PIXEL) removeInPixelMode(shares);
  else removeInTimeMode(mode, shares);
}

/** Find the mode's next M, once X has taken `steps`. */
export function advanceMode(mode: i32, growth: f32): void {
  if (shorterSideOf(mode) == PIXEL) advancePixelMode(sharesOf(mode), growth);
  else advanceTimeMode(mode, sharesOf(mode), growth);
}

/** The fewest of the singular values just shrunk that reach `share` of their sum. */
export function shrunkRank(mode: i32, share: f32): i32 {
  const n = orderOf(shorterSideOf(mode));
  for (let i = 1; i < n; i++) {
    const value = get(spectrum, i);
    let j = i;
    for (; j > 0 && get(spectrum, j - 1) < value; j--) set(spectrum, j, get(spectrum, j - 1));
    set(spectrum, j, value);
  }
  let total: f32 = 0;
  for (let i = 0; i < n; i++) total += get(spectrum, i);
  let rank = 1;
  for (let sum = get(spectrum, 0); rank < n && sum < share * total; rank++) sum += get(spectrum, rank);
  return rank;
}
