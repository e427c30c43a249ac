// Solving (A + ridge I) X = B through the factor U, where U'U = A + ridge I. Both steps take four rows at a time, so that
// most of their work is matrix products. U is kept in A's upper triangle, with the reciprocals of its diagonal.
import { gemm } from './gemm';
import { at, get, roundUp4, set } from './vector';

/**
 * Factorise a positive semi-definite n x n matrix in place. It has room for roundUp4(n) rows of as many floats, and
 * `work` for four such rows.
 */
export function factorise(n: i32, a: usize, ridge: f32, work: usize): void {
  const row = roundUp4(n);
  memory.fill(at(a, n * row), 0, ((row - n) * row) << 2);
  for (let k = 0; k < row; k += 4) {
    const corner = at(a, k * row + k);
    gemm(4, row - k, k, at(a, k), 1, row, at(a, k), row, work, row);
    factoriseCorner(min(4, n - k), corner, work, row, ridge);
    substitute(corner, 1, row, at(corner, 4), at(work, 4), row, row - k - 4);
  }
}

/** B = (A + ridge I)^-1 B, where `u` is the factorised A. B has roundUp4(n) rows of `width` floats, a multiple of 4. */
export function solveFactorised(n: i32, u: usize, width: i32, b: usize, work: usize): void {
  const row = roundUp4(n);
  for (let k = 0; k < row; k += 4) {
    gemm(4, width, k, at(u, k), 1, row, b, width, work, width);
    substitute(at(u, k * row + k), 1, row, at(b, k * width), work, width, width);
  }
  for (let k = row - 4; k >= 0; k -= 4) {
    gemm(4, width, row - k - 4, at(u, k * row + k + 4), row, 1, at(b, (k + 4) * width), width, work, width);
    substitute(at(u, (k + 3) * (row + 1)), -row, -1, at(b, (k + 3) * width), at(work, 3 * width), -width, width);
  }
}

/** The factor of the first `count` rows and columns of `corner` less `known`. */
function factoriseCorner(count: i32, corner: usize, known: usize, row: i32, ridge: f32): void {
  for (let i = 0; i < count; i++) {
    let reciprocal: f32 = 0;
    for (let j = i; j < 4; j++) {
      let left = get(corner, i * row + j) - get(known, i * row + j);
      for (let l = 0; l < i; l++) left -= get(corner, l * row + i) * get(corner, l * row + j);
      if (j == i) reciprocal = <f32>1 / sqrt(max(left, 0) + ridge);
      set(corner, i * row + j, j == i ? reciprocal : left * reciprocal);
    }
  }
}

/**
 * Four rows of X = L^-1 (X - known), for the triangle whose L(i, j) is at i `down` + j `across`. Rows are `next` floats
 * apart. Negative strides go from the last row up.
 */
function substitute(l: usize, down: i32, across: i32, x: usize, known: usize, next: i32, width: i32): void {
  const second = at(l, down),
    third = at(l, 2 * down),
    fourth = at(l, 3 * down);
  const step = at(0, next);
  for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
    const x0 = times(l, rest(x + i, known + i));
    let x1 = f32x4.sub(rest(x + i + step, known + i + step), times(second, x0));
    let x2 = f32x4.sub(rest(x + i + 2 * step, known + i + 2 * step), times(third, x0));
    let x3 = f32x4.sub(rest(x + i + 3 * step, known + i + 3 * step), times(fourth, x0));
    x1 = times(at(second, across), x1);
    x2 = times(at(third, 2 * across), f32x4.sub(x2, times(at(third, across), x1)));
    x3 = f32x4.sub(f32x4.sub(x3, times(at(fourth, across), x1)), times(at(fourth, 2 * across), x2));
    v128.store(x + i, x0);
    v128.store(x + i + step, x1);
    v128.store(x + i + 2 * step, x2);
    v128.store(x + i + 3 * step, times(at(fourth, 3 * across), x3));
  }
}

function rest(x: usize, known: usize): v128 {
  return f32x4.sub(v128.load(x), v128.load(known));
}

function times(factor: usize, v: v128): v128 {
  return f32x4.mul(v128.load32_splat(factor), v);
}
