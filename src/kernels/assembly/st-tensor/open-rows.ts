// The pixel mode while it keeps its first eigenvectors V. Only the open rows, those with a free cell, are multiplied.
// The other rows of X never change, so along vector j their part of M stays a multiple of their part of X:
//   multiple(j) = 1 at first, and then 1 + share(j) multiple(j) / growth, where share(j) is what shrinking removes.
import { takeFloats } from '../shared/arena';
import { gemm } from '../shared/gemm';
import { addProduct, at, get, scale, set, transpose } from '../shared/vector';
import { multiplyMode, PIXEL } from './modes';
import { freeAt, pixels, row, rows, tensor, trust } from './patch';

/** The open rows, as offsets in bytes. */
let offsets: usize = 0;
let count = 0;
/** Those rows of M, one after another, and the same along V. */
let packed: usize = 0;
let rotated: usize = 0;
/** V' */
let transposed: usize = 0;
/** For each vector: the other rows' sum of squares in X, and their multiple. */
let closedSquares: usize = 0;
let multiples: usize = 0;
let openSquares: usize = 0;

export function allocateOpenRows(): void {
  offsets = takeFloats(rows);
  packed = takeFloats(rows * row);
  rotated = takeFloats(rows * row);
  transposed = takeFloats(row * row);
  closedSquares = takeFloats(row);
  multiples = takeFloats(row);
  openSquares = takeFloats(row);
}

/** Begin with M = X, whose eigenvectors and eigenvalues are `basis` and `squares`. */
export function beginOpenRows(basis: usize, squares: usize): void {
  count = 0;
  for (let start: usize = 0, size = at(0, row); start < at(0, rows * row); start += size) {
    let free = i32x4.splat(0);
    for (let i = trust + start, end = i + size; i < end; i += 16) free = v128.or(free, freeAt(i));
    if (v128.any_true(free)) store<usize>(at(offsets, count++), start);
  }
  transpose(row, row, basis, transposed);
  rotate(tensor);
  for (let j = 0; j < pixels; j++) {
    set(closedSquares, j, max(get(squares, j) - get(openSquares, j), 0));
    set(multiples, j, 1);
  }
}

/** Find the sum of squares of M along each vector. Only the open rows of `m` are read. */
export function measureOpenRows(m: usize, squares: usize): void {
  rotate(m);
  for (let j = 0; j < pixels; j++) {
    set(squares, j, get(openSquares, j) + get(multiples, j) * get(multiples, j) * get(closedSquares, j));
  }
}

/** Write the open rows of `removed`, for the M just measured. `scaled` is V with each vector times its share. */
export function removeFromOpenRows(scaled: usize, shares: usize, growth: f32, removed: usize): void {
  gemm(count, row, pixels, rotated, row, 1, scaled, row, packed, row);
  unpack(removed);
  for (let j = 0; j < pixels; j++) set(multiples, j, 1 + (get(shares, j) * get(multiples, j)) / growth);
}

/** Write the other rows of `m`, before V changes. `work` is room for a matrix. */
export function endOpenRows(basis: usize, m: usize, work: usize): void {
  for (let j = 0; j < pixels; j++) scale(row, get(multiples, j), at(basis, j * row), at(work, j * row));
  gemm(pixels, row, pixels, basis, 1, row, work, row, transposed, row);
  pack(m);
  multiplyMode(PIXEL, transposed, tensor, m);
  unpack(m);
}

function rotate(m: usize): void {
  pack(m);
  gemm(count, row, pixels, packed, row, 1, transposed, row, rotated, row);
  const size = at(0, row),
    sums = openSquares;
  memory.fill(sums, 0, size);
  for (let from = rotated, end = at(from, count * row); from < end; from += size) {
    for (let i: usize = 0; i < size; i += 16) {
      v128.store(sums + i, addProduct(v128.load(sums + i), v128.load(from + i), v128.load(from + i)));
    }
  }
}

function pack(m: usize): void {
  for (let i = 0; i < count; i++) copyRow(m + load<usize>(at(offsets, i)), at(packed, i * row));
}

function unpack(m: usize): void {
  for (let i = 0; i < count; i++) copyRow(at(packed, i * row), m + load<usize>(at(offsets, i)));
}

/** A row is too short to be worth `memory.copy`'s call out of the module. */
function copyRow(from: usize, to: usize): void {
  for (let i: usize = 0, end = at(0, row); i < end; i += 16) v128.store(to + i, v128.load(from + i));
}
