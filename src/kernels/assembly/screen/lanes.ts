// Four pixels at a time, as f32x4.

/** The bytes of one vector. */
export const VECTOR: usize = 16;

function all(value: f32): v128 {
  return f32x4.splat(value);
}

function addTo(address: usize, v: v128): void {
  v128.store(address, f32x4.add(v128.load(address), v));
}

/** The weighted mean `sum / weight`, pulled towards `prior` as if that had been seen `strength` times. */
function shrunk(sum: v128, weight: v128, prior: v128, strength: f32): v128 {
  return f32x4.div(f32x4.add(sum, f32x4.mul(prior, all(strength))), f32x4.add(weight, all(strength)));
}

// Exported separately, or the compiler warns that JavaScript cannot pass a v128.
export { addTo, all, shrunk };
