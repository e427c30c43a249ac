import { gemm } from './gemm';
import { addProduct, at, get, roundUp4, set, sumLanes, transposeTile } from './vector';

/** G = A'A for the k x n matrix A. Rows of both are padded to a multiple of 4; strides count floats. */
export function gramOfColumns(n: i32, k: i32, a: usize, aRow: i32, g: usize, gRow: i32): void {
  for (let j = 0; j < n; j += 8) {
    gemm(n - j, min(8, roundUp4(n - j)), k, at(a, j), 1, aRow, at(a, j), aRow, at(g, j * gRow + j), gRow);
  }
  mirror(n, g, gRow);
}

/** G += A A' for the n x k matrix A, where k is a multiple of 4. Strides count floats. */
export function addGramOfRows(n: i32, k: i32, a: usize, aRow: i32, g: usize, gRow: i32): void {
  addGramOfSlabs(1, n, k, a, aRow, g, gRow);
}

/** The same, summed over `slabs` such matrices that lie one after another. */
export function addGramOfSlabs(slabs: i32, n: i32, k: i32, a: usize, aRow: i32, g: usize, gRow: i32): void {
  for (let i = 0; i < n; i += 2) {
    for (let j = 0; j <= i; j += 4) addDots(slabs, n, k, a, aRow, i, j, g, gRow);
  }
  mirror(n, g, gRow);
}

/** Rows i and i + 1 against rows j to j + 3. The last row stands in for those past it, whose sums are dropped. */
function addDots(slabs: i32, n: i32, k: i32, a: usize, aRow: i32, i: i32, j: i32, g: usize, gRow: i32): void {
  const x0 = at(a, i * aRow),
    x1 = at(a, min(i + 1, n - 1) * aRow);
  const y0 = at(a, j * aRow),
    y1 = at(a, min(j + 1, n - 1) * aRow);
  const y2 = at(a, min(j + 2, n - 1) * aRow),
    y3 = at(a, min(j + 3, n - 1) * aRow);
  let s00 = f32x4.splat(0),
    s01 = s00,
    s02 = s00,
    s03 = s00;
  let s10 = s00,
    s11 = s00,
    s12 = s00,
    s13 = s00;
  for (let slab = 0; slab < slabs; slab++) {
    for (let l = at(0, slab * n * aRow), end = at(l, k); l < end; l += 16) {
      const u0 = v128.load(x0 + l),
        u1 = v128.load(x1 + l);
      let v = v128.load(y0 + l);
      s00 = addProduct(s00, u0, v);
      s10 = addProduct(s10, u1, v);
      v = v128.load(y1 + l);
      s01 = addProduct(s01, u0, v);
      s11 = addProduct(s11, u1, v);
      v = v128.load(y2 + l);
      s02 = addProduct(s02, u0, v);
      s12 = addProduct(s12, u1, v);
      v = v128.load(y3 + l);
      s03 = addProduct(s03, u0, v);
      s13 = addProduct(s13, u1, v);
    }
  }
  addSums(at(g, i * gRow + j), n - j, s00, s01, s02, s03);
  if (i + 1 < n) addSums(at(g, (i + 1) * gRow + j), n - j, s10, s11, s12, s13);
}

function addSums(to: usize, count: i32, s0: v128, s1: v128, s2: v128, s3: v128): void {
  set(to, 0, get(to, 0) + sumLanes(s0));
  if (count > 1) set(to, 1, get(to, 1) + sumLanes(s1));
  if (count > 2) set(to, 2, get(to, 2) + sumLanes(s2));
  if (count > 3) set(to, 3, get(to, 3) + sumLanes(s3));
}

/** Copy the lower triangle to the upper, by tiles of 4 x 4 where they fit. */
function mirror(n: i32, g: usize, gRow: i32): void {
  for (let i = 0; i < n; i++) {
    const tiled = i < (n & ~3) ? i & ~3 : 0;
    if (i == tiled) for (let j = 0; j < i; j += 4) transposeTile(at(g, i * gRow + j), gRow, at(g, j * gRow + i), gRow);
    for (let j = tiled; j < i; j++) set(g, j * gRow + i, get(g, i * gRow + j));
  }
}
