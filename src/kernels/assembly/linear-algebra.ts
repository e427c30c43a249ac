// The shared kernels on their own, for tests and benchmarks.
import { addProduct, sumLanes } from './shared/vector';

export { resetArena, takeFloats } from './shared/arena';
export { factorise, solveFactorised } from './shared/cholesky';
export { symmetricEigen } from './shared/eigen';
export { gemm } from './shared/gemm';
export { addGramOfRows, addGramOfSlabs, gramOfColumns } from './shared/gram';

/** 96 operations a round, all in registers. This measures the peak speed of a GEMM without fused multiply-add. */
export function multiplyAndAdd(rounds: i32, seed: f32): f32 {
  const x = f32x4.splat(seed);
  let a = x,
    b = f32x4.add(a, x),
    c = f32x4.add(b, x),
    d = f32x4.add(c, x),
    e = f32x4.add(d, x),
    f = f32x4.add(e, x);
  let g = f32x4.add(f, x),
    h = f32x4.add(g, x),
    i = f32x4.add(h, x),
    j = f32x4.add(i, x),
    k = f32x4.add(j, x),
    l = f32x4.add(k, x);
  for (; rounds > 0; rounds--) {
    a = addProduct(x, a, x);
    b = addProduct(x, b, x);
    c = addProduct(x, c, x);
    d = addProduct(x, d, x);
    e = addProduct(x, e, x);
    f = addProduct(x, f, x);
    g = addProduct(x, g, x);
    h = addProduct(x, h, x);
    i = addProduct(x, i, x);
    j = addProduct(x, j, x);
    k = addProduct(x, k, x);
    l = addProduct(x, l, x);
  }
  const first = addProduct(addProduct(addProduct(a, b, c), d, e), f, g);
  return sumLanes(addProduct(addProduct(f32x4.add(first, h), i, j), k, l));
}
