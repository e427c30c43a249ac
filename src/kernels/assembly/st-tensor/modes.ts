// The three unfoldings of a tensor laid out like the patch. None is ever copied out: strides do the unfolding.
import { gemm } from '../shared/gemm';
import { addGramOfRows, addGramOfSlabs, gramOfColumns } from '../shared/gram';
import { at, roundUp4 } from '../shared/vector';
import { pixels, row, rows, seasons, seenPixels, years } from './patch';

export const PIXEL = 0;
export const SEASON = 1;
export const YEAR = 2;
export const MODES = 3;
/** The pixel unfolding transposed: a row for each composite. */
const DATE = 3;

let folded = true;

export function setFolded(value: bool): void {
  folded = value;
}

export function orderOf(mode: i32): i32 {
  return mode == PIXEL ? pixels : mode == SEASON ? seasons : mode == YEAR ? years : rows;
}

/** The same unfolding, transposed if that makes its Gram matrix smaller. Its singular values are the same. */
export function shorterSideOf(mode: i32): i32 {
  return mode == PIXEL && rows < pixels ? DATE : mode;
}

/** Floats in a row of the largest mode's matrix, before any patch is selected. */
export function largestOrder(): i32 {
  return roundUp4(max(row, max(seasons, years)));
}

/** How many singular values the unfolding has, without the pixels never seen. */
export function singularValuesOf(mode: i32): i32 {
  const order = mode == PIXEL ? seenPixels : orderOf(mode);
  return min(order, (seenPixels * rows) / order);
}

/**
 * With `folded` off, a patch is a pixels x composites matrix. Its other unfolding is just the transpose, so is unused.
 */
export function isUsed(mode: i32): bool {
  return mode == PIXEL || (folded && orderOf(mode) > 1);
}

export function modesUsed(): i32 {
  return 1 + <i32>isUsed(SEASON) + <i32>isUsed(YEAR);
}

/** G = X(mode) X(mode)', in rows of roundUp4(order) floats. */
export function gramOf(mode: i32, x: usize, g: usize): void {
  const gRow = roundUp4(orderOf(mode));
  memory.fill(g, 0, (orderOf(mode) * gRow) << 2);
  if (mode == PIXEL) gramOfColumns(pixels, rows, x, row, g, gRow);
  else if (mode == SEASON) addGramOfSlabs(years, seasons, row, x, row, g, gRow);
  else if (mode == DATE) addGramOfRows(rows, row, x, row, g, gRow);
  else addGramOfRows(years, seasons * row, x, seasons * row, g, gRow);
}

/** Y(mode) = S X(mode) for a symmetric S, laid out like G. */
export function multiplyMode(mode: i32, s: usize, x: usize, y: usize): void {
  const sRow = roundUp4(orderOf(mode));
  const year = seasons * row;
  if (mode == YEAR) return gemm(years, year, years, s, sRow, 1, x, year, y, year);
  if (mode == DATE) return gemm(rows, row, rows, s, sRow, 1, x, row, y, row);
  if (mode == PIXEL) return gemm(rows, row, pixels, x, row, 1, s, sRow, y, row);
  for (let i = 0; i < years; i++) gemm(seasons, row, seasons, s, sRow, 1, at(x, i * year), row, at(y, i * year), row);
}
