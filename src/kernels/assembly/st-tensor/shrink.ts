// Log-det shrinkage of one unfolding M, from the eigenvectors V of M M' in place of an SVD.
import { takeFloats } from '../shared/arena';
import { symmetricEigen } from '../shared/eigen';
import { gemm } from '../shared/gemm';
import { at, dot, get, roundUp4, scale, set } from '../shared/vector';
import { gramOf, largestOrder, MODES, multiplyMode, orderOf, PIXEL, shorterSideOf } from './modes';
import { allocateOpenRows, beginOpenRows, endOpenRows, measureOpenRows, removeFromOpenRows } from './open-rows';
import { iterations } from './report';

let matrixSize = 0;
/** V for each mode, kept between iterations. */
let bases: usize = 0;
let gram: usize = 0;
let work: usize = 0;
let spectrum: usize = 0;
/** The part of each singular value that is removed. */
let shares: usize = 0;

export function allocateShrink(): void {
  matrixSize = largestOrder() * largestOrder();
  bases = takeFloats(MODES * matrixSize);
  gram = takeFloats(matrixSize);
  work = takeFloats(matrixSize);
  spectrum = takeFloats(matrixSize);
  shares = takeFloats(largestOrder());
  allocateOpenRows();
}

/**
 * removed = M - shrunk M, where each singular value s shrinks by threshold / (s + epsilon), but not below 0.
 * V is found every `refresh` iterations. In between, s is the length of M along each of its vectors.
 * Until its V is found a second time, the pixel mode reads and writes only the rows that have a free cell.
 */
export function shrink(
  mode: i32,
  m: usize,
  removed: usize,
  threshold: f32,
  epsilon: f32,
  growth: f32,
  refresh: i32,
): void {
  const side = shorterSideOf(mode),
    n = orderOf(side),
    row = roundUp4(n);
  const basis = at(bases, mode * matrixSize);
  const openRowsOnly = side == PIXEL && iterations < refresh;
  if (iterations % refresh == 0) {
    if (side == PIXEL && iterations == refresh) endOpenRows(basis, m, work);
    gramOf(side, m, gram);
    symmetricEigen(n, gram, spectrum, basis);
    if (openRowsOnly) beginOpenRows(basis, spectrum);
  } else if (openRowsOnly) measureOpenRows(m, spectrum);
  else {
    gramOf(side, m, gram);
    gemm(n, row, n, basis, row, 1, gram, row, work, row);
    for (let i = 0; i < n; i++) set(spectrum, i, dot(row, at(work, i * row), at(basis, i * row)));
  }
  for (let i = 0; i < n; i++) {
    const singular = sqrt(max(get(spectrum, i), 0));
    const share = min(threshold / (singular * (singular + epsilon)), 1);
    scale(row, share, at(basis, i * row), at(work, i * row));
    set(shares, i, share);
    set(spectrum, i, singular * (1 - share));
  }
  if (openRowsOnly) return removeFromOpenRows(work, shares, growth, removed);
  gemm(n, row, n, basis, 1, row, work, row, gram, row);
  multiplyMode(side, gram, m, removed);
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
