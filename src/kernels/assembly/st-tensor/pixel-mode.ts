// The pixel mode of a cold solve. While it keeps its first eigenvectors V, it holds only the open rows of M.
// The other rows of X never change, so along vector j their part of M stays a multiple of their part of X:
//   multiple(j) = 1 at first, and then 1 + share(j) multiple(j) / growth, where share(j) is what shrinking removes.
import { takeFloats } from '../shared/arena';
import { symmetricEigen } from '../shared/eigen';
import { gemm } from '../shared/gemm';
import { addProduct, addScaled, at, get, scale, set, transpose } from '../shared/vector';
import { gramOf, multiplyMode, PIXEL } from './modes';
import { copyRow, isOpen, rowIn, steps } from './open-rows';
import { pixels, row, rows, tensor } from './patch';
import { iterations } from './report';

/** The rows held, one after another: of M and then of R, and of M along V. */
let held: usize = 0;
let rotated: usize = 0;
let count = 0;
/** V, V', and room for another matrix. */
let basis: usize = 0;
let transposed: usize = 0;
let work: usize = 0;
/** For each vector: the sum of squares of the rows held, that of the other rows in X, and their multiple. */
let heldSquares: usize = 0;
let otherSquares: usize = 0;
let multiples: usize = 0;

export function allocatePixelMode(): void {
  held = takeFloats(rows * row);
  rotated = takeFloats(rows * row);
  basis = takeFloats(row * row);
  transposed = takeFloats(row * row);
  work = takeFloats(row * row);
  heldSquares = takeFloats(row);
  otherSquares = takeFloats(row);
  multiples = takeFloats(row);
}

/** Find V anew, and the sum of squares of M along each vector. */
export function refreshPixelMode(squares: usize): void {
  if (iterations == 0) holdOpenRows();
  else if (count < rows) holdAllRows();
  gramOf(PIXEL, iterations == 0 ? tensor : held, work);
  symmetricEigen(pixels, work, squares, basis);
  transpose(row, row, basis, transposed);
  rotate();
  for (let j = 0; j < pixels; j++) {
    set(otherSquares, j, count < rows ? max(get(squares, j) - get(heldSquares, j), 0) : 0);
    set(multiples, j, 1);
  }
}

/** Find those sums along the V of before. */
export function measurePixelMode(squares: usize): void {
  rotate();
  for (let j = 0; j < pixels; j++) {
    set(squares, j, get(heldSquares, j) + get(multiples, j) * get(multiples, j) * get(otherSquares, j));
  }
}

/** Find R, which is these shares of M along each vector, and add its open rows to `steps`. */
export function removeInPixelMode(shares: usize): void {
  scaleBasis(shares);
  gemm(count, row, pixels, rotated, row, 1, work, row, held, row);
  for (let t = 0, i = 0; t < rows; t++) {
    if (isOpen(t)) addScaled(row, 1, rowIn(held, i), rowIn(steps, t));
    i += <i32>isHeld(t);
  }
}

/** M = X + (R + step) / growth */
export function advancePixelMode(shares: usize, growth: f32): void {
  const fade = f32x4.splat(1 / growth);
  for (let t = 0, m = held; t < rows; t++) {
    if (!isHeld(t)) continue;
    for (let x = rowIn(tensor, t), step = rowIn(steps, t), end = at(x, row); x < end; x += 16, step += 16, m += 16) {
      v128.store(m, addProduct(v128.load(x), fade, f32x4.add(v128.load(m), v128.load(step))));
    }
  }
  for (let j = 0; j < pixels; j++) set(multiples, j, 1 + (get(shares, j) * get(multiples, j)) / growth);
}

function isHeld(t: i32): bool {
  return count == rows || isOpen(t);
}

function holdOpenRows(): void {
  count = 0;
  for (let t = 0; t < rows; t++) if (isOpen(t)) copyRow(rowIn(tensor, t), rowIn(held, count++));
}

/** The other rows are X V' diag(multiples) V. */
function holdAllRows(): void {
  scaleBasis(multiples);
  gemm(pixels, row, pixels, basis, 1, row, work, row, transposed, row);
  multiplyMode(PIXEL, transposed, tensor, rotated);
  for (let t = 0, i = 0; t < rows; t++) if (isOpen(t)) copyRow(rowIn(held, i++), rowIn(rotated, t));
  memory.copy(held, rotated, (rows * row) << 2);
  count = rows;
}

/** work = diag(factors) V */
function scaleBasis(factors: usize): void {
  for (let j = 0; j < pixels; j++) scale(row, get(factors, j), rowIn(basis, j), rowIn(work, j));
}

function rotate(): void {
  gemm(count, row, pixels, held, row, 1, transposed, row, rotated, row);
  const size = at(0, row),
    sums = heldSquares;
  memory.fill(sums, 0, size);
  for (let from = rotated, end = rowIn(rotated, count); from < end; from += size) {
    for (let i: usize = 0; i < size; i += 16) {
      v128.store(sums + i, addProduct(v128.load(sums + i), v128.load(from + i), v128.load(from + i)));
    }
  }
}
