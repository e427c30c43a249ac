// Arrays of f32 by address. Every `count` is a multiple of 4.

export function roundUp4(count: i32): i32 {
  return (count + 3) & ~3;
}

/** The address of element `index`. */
export function at(array: usize, index: i32): usize {
  return array + ((<usize>index) << 2);
}

export function get(array: usize, index: i32): f32 {
  return load<f32>(at(array, index));
}

export function set(array: usize, index: i32, value: f32): void {
  store<f32>(at(array, index), value);
}

function sumLanes(v: v128): f32 {
  const pairs = f32x4.add(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** sum + a b, rounded twice, so that every processor gives the same bits. */
function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

function square(v: v128): v128 {
  return f32x4.mul(v, v);
}

function clamp(v: v128, low: v128, high: v128): v128 {
  return f32x4.pmin(f32x4.pmax(v, low), high);
}

export function dot(count: i32, x: usize, y: usize): f32 {
  let sum = f32x4.splat(0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16)
    sum = addProduct(sum, v128.load(x + i), v128.load(y + i));
  return sumLanes(sum);
}

/** y += factor x */
export function addScaled(count: i32, factor: f32, x: usize, y: usize): void {
  const f = f32x4.splat(factor);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    v128.store(y + i, addProduct(v128.load(y + i), f, v128.load(x + i)));
  }
}

/** y = factor x */
export function scale(count: i32, factor: f32, x: usize, y: usize): void {
  const f = f32x4.splat(factor);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) v128.store(y + i, f32x4.mul(f, v128.load(x + i)));
}

/** Y = X' for a matrix of `rows` x `columns`. Both are multiples of 4, and neither matrix has spare floats. */
export function transpose(rows: i32, columns: i32, x: usize, y: usize): void {
  for (let i = 0; i < rows; i += 4) {
    for (let j = 0; j < columns; j += 4) transposeTile(at(x, i * columns + j), columns, at(y, j * rows + i), rows);
  }
}

/** The same for a tile of 4 x 4, whose rows are `xRow` and `yRow` floats apart. */
export function transposeTile(x: usize, xRow: i32, y: usize, yRow: i32): void {
  const r0 = v128.load(x),
    r1 = v128.load(at(x, xRow)),
    r2 = v128.load(at(x, 2 * xRow)),
    r3 = v128.load(at(x, 3 * xRow));
  const low01 = v128.shuffle<f32>(r0, r1, 0, 4, 1, 5),
    high01 = v128.shuffle<f32>(r0, r1, 2, 6, 3, 7);
  const low23 = v128.shuffle<f32>(r2, r3, 0, 4, 1, 5),
    high23 = v128.shuffle<f32>(r2, r3, 2, 6, 3, 7);
  v128.store(y, v128.shuffle<f64>(low01, low23, 0, 2));
  v128.store(at(y, yRow), v128.shuffle<f64>(low01, low23, 1, 3));
  v128.store(at(y, 2 * yRow), v128.shuffle<f64>(high01, high23, 0, 2));
  v128.store(at(y, 3 * yRow), v128.shuffle<f64>(high01, high23, 1, 3));
}

// Exported separately, or the compiler warns that JavaScript cannot pass a v128.
export { addProduct, clamp, square, sumLanes };
