// Eigenvectors of a symmetric matrix: Householder reduction to tridiagonal form, then QL steps with implicit shifts.
import { addProduct, addScaled, at, dot, get, roundUp4, scale, set } from './vector';

const MAX_ORDER = 256;
const MAX_STEPS = 40;
/** An off-diagonal entry this small relative to its neighbours on the diagonal counts as zero. */
const NEGLIGIBLE: f32 = 1e-7;
/** So does one this small relative to the largest diagonal entry. This keeps squares from underflowing. */
const VANISHING: f32 = 1e-12;

/** Entry i joins rows i and i + 1. */
const offDiagonal = memory.data(MAX_ORDER * 4, 16);
const product = memory.data(MAX_ORDER * 4, 16);
const rotations = memory.data(MAX_ORDER * 8, 16);

/**
 * A = V' diag(values) V for a positive semi-definite n x n matrix A, n <= 256. `values` descend, and the rows of
 * `vectors` are the eigenvectors. Rows of both matrices are roundUp4(n) floats, padded with zeros. A is destroyed.
 */
export function symmetricEigen(n: i32, a: usize, values: usize, vectors: usize): void {
  const row = roundUp4(n);
  let largest = f32.MIN_NORMAL_VALUE;
  for (let i = 0; i < n; i++) largest = max(largest, get(a, i * row + i));
  scale(n * row, 1 / largest, a, a);
  tridiagonalise(n, row, a, values);
  multiplyReflections(n, row, a, vectors);
  for (let first = 0; first < n - 1; first++) {
    for (let step = 0; step < MAX_STEPS; step++) {
      const last = endOfBlock(n, first, values);
      if (last == first) break;
      rotateRows(last, chaseBulge(first, last, values), row, vectors);
    }
  }
  sortDescending(n, row, values, vectors);
  for (let i = 0; i < n; i++) set(values, i, get(values, i) * largest);
}

/** Row k of A is left holding the v of the reflection I - v v' that cleared it. */
function tridiagonalise(n: i32, row: i32, a: usize, diagonal: usize): void {
  for (let k = n - 1; k >= 0; k--) {
    const v = at(a, k * row);
    const count = roundUp4(k);
    set(diagonal, k, get(v, k));
    if (k == 0) break;
    for (let i = k; i < count; i++) set(v, i, 0);
    const norm = sqrt(dot(count, v, v));
    const pivot = get(v, k - 1);
    const signed = copysign(norm, pivot);
    set(offDiagonal, k - 1, -signed);
    set(v, k - 1, pivot + signed);
    scale(count, norm > VANISHING ? 1 / sqrt(norm * (norm + abs(pivot))) : 0, v, v);

    memory.fill(product, 0, count << 2);
    for (let i = 0; i < k; i++) set(product, i, dot(count, at(a, i * row), v));
    addScaled(count, -0.5 * dot(count, product, v), v, product);
    for (let i = 0; i < k; i++) subtractPair(count, get(v, i), product, get(product, i), v, at(a, i * row));
  }
}

/** z -= p x + q y */
function subtractPair(count: i32, p: f32, x: usize, q: f32, y: usize, z: usize): void {
  const ps = f32x4.splat(p),
    qs = f32x4.splat(q);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const both = addProduct(f32x4.mul(ps, v128.load(x + i)), qs, v128.load(y + i));
    v128.store(z + i, f32x4.sub(v128.load(z + i), both));
  }
}

function multiplyReflections(n: i32, row: i32, a: usize, vectors: usize): void {
  memory.fill(vectors, 0, (n * row) << 2);
  for (let k = 0; k < n; k++) {
    const v = at(a, k * row);
    const count = roundUp4(k);
    for (let i = 0; i < k; i++) set(product, i, dot(count, at(vectors, i * row), v));
    for (let i = 0; i < k; i++) addScaled(count, -get(product, i), v, at(vectors, i * row));
    set(vectors, k * row + k, 1);
  }
}

function endOfBlock(n: i32, first: i32, diagonal: usize): i32 {
  let last = first;
  for (; last < n - 1; last++) {
    const beside = abs(get(diagonal, last)) + abs(get(diagonal, last + 1));
    if (abs(get(offDiagonal, last)) <= NEGLIGIBLE * beside + VANISHING) break;
  }
  return last;
}

/** One QL step on rows first to last, with Wilkinson's shift. Returns how many (cosine, sine) pairs it recorded. */
function chaseBulge(first: i32, last: i32, diagonal: usize): i32 {
  const corner = <f64>get(offDiagonal, first);
  const gap = <f64>(get(diagonal, first + 1) - get(diagonal, first)) / (2 * corner);
  let g = <f64>get(diagonal, last) - get(diagonal, first) + corner / (gap + copysign(sqrt(gap * gap + 1), gap));
  let sine = 1.0,
    cosine = 1.0,
    moved = 0.0;
  for (let i = last - 1; i >= first; i--) {
    const f = sine * get(offDiagonal, i);
    const b = cosine * get(offDiagonal, i);
    const radius = sqrt(f * f + g * g);
    const below = get(diagonal, i + 1) - moved;
    set(offDiagonal, i + 1, i + 1 < last ? <f32>radius : 0);
    if (radius == 0) {
      set(diagonal, i + 1, <f32>below);
      return last - 1 - i;
    }
    sine = f / radius;
    cosine = g / radius;
    const r = (get(diagonal, i) - below) * sine + 2 * cosine * b;
    moved = sine * r;
    set(diagonal, i + 1, <f32>(below + moved));
    g = cosine * r - b;
    set(rotations, 2 * i, <f32>cosine);
    set(rotations, 2 * i + 1, <f32>sine);
  }
  set(diagonal, first, <f32>(get(diagonal, first) - moved));
  set(offDiagonal, first, <f32>g);
  return last - first;
}

function rotateRows(last: i32, count: i32, row: i32, vectors: usize): void {
  for (let i = last - 1; i >= last - count; i--) {
    const cosine = v128.load32_splat(at(rotations, 2 * i));
    const sine = v128.load32_splat(at(rotations, 2 * i + 1));
    const end = at(vectors, (i + 1) * row);
    for (let upper = at(vectors, i * row), lower = end; upper < end; upper += 16, lower += 16) {
      const x = v128.load(upper),
        y = v128.load(lower);
      v128.store(upper, f32x4.sub(f32x4.mul(cosine, x), f32x4.mul(sine, y)));
      v128.store(lower, addProduct(f32x4.mul(sine, x), cosine, y));
    }
  }
}

function sortDescending(n: i32, row: i32, values: usize, vectors: usize): void {
  for (let i = 0; i < n - 1; i++) {
    let best = i;
    for (let j = i + 1; j < n; j++) if (get(values, j) > get(values, best)) best = j;
    const value = get(values, best);
    set(values, best, get(values, i));
    set(values, i, value);
    for (let j = 0; j < row; j += 4) {
      const held = v128.load(at(vectors, i * row + j));
      v128.store(at(vectors, i * row + j), v128.load(at(vectors, best * row + j)));
      v128.store(at(vectors, best * row + j), held);
    }
  }
}
