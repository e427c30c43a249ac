// Small matrices whose rows are padded with zeros to a multiple of 4.
import { addScaled, at, dot, get, roundUp4, scale, set } from '../shared/vector';

/** A row that keeps less than this share of its squared norm lies in the span of those before it. */
const DEPENDENT: f32 = 1e-9;
const UNDERFLOW: f32 = 1e-30;

/** B = A' for the m x n matrix A, whose rows are `aRow` floats apart. */
export function transpose(m: i32, n: i32, a: usize, aRow: i32, b: usize): void {
  const bRow = roundUp4(m);
  memory.fill(b, 0, (n * bRow) << 2);
  for (let i = 0; i < m; i++) for (let j = 0; j < n; j++) set(b, j * bRow + i, get(a, i * aRow + j));
}

/**
 * Make the rows of the m x n matrix A orthonormal, m <= n, by Gram-Schmidt. A row that is zero or dependent
 * becomes the lowest-frequency cosine not yet spanned. This is also how a factor gains a rank.
 */
export function orthonormalise(m: i32, n: i32, a: usize): void {
  const stride = roundUp4(n);
  for (let i = 0, waves = 0; i < m; i++) {
    for (; !normaliseRow(i, stride, a) && waves < n; waves++) {
      const step = (Mathf.PI * <f32>waves) / <f32>n;
      for (let j = 0; j < n; j++) set(a, i * stride + j, Mathf.cos(step * (<f32>j + 0.5)));
    }
  }
}

function normaliseRow(i: i32, stride: i32, a: usize): bool {
  const row = at(a, i * stride);
  const before = dot(stride, row, row);
  // A second pass removes what rounding left of the first.
  for (let pass = 0; pass < 2; pass++) {
    for (let earlier = a; earlier < row; earlier = at(earlier, stride)) {
      addScaled(stride, -dot(stride, earlier, row), earlier, row);
    }
  }
  const after = dot(stride, row, row);
  if (after <= DEPENDENT * before + UNDERFLOW) return false;
  scale(stride, 1 / sqrt(after), row, row);
  return true;
}
