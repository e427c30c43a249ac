// Small operations on vectors of eight Int16 or four floats.
//
// V8 builds a constant vector anew wherever it is used, unless it can move it out of a loop. It can do that only for a
// loop that always runs once, which is why the detector's hot loops are `do ... while`.

function shorts(value: i16): v128 {
  return i16x8.splat(value);
}

function floats(value: f32): v128 {
  return f32x4.splat(value);
}

function isZero(lanes: v128): v128 {
  return i16x8.eq(lanes, shorts(0));
}

function isPositive(lanes: v128): v128 {
  return i16x8.gt_s(lanes, shorts(0));
}

/** The first four Int16 as floats. */
function low(lanes: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(lanes));
}

/** The last four Int16 as floats. */
function high(lanes: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(lanes));
}

/** Adding this to a small float rounds it, and leaves the integer in the low bits. It is quicker than a conversion. */
const ROUNDER: f32 = 12582912;

function nearestIntegers(values: v128): v128 {
  return i32x4.sub(f32x4.add(values, floats(ROUNDER)), floats(ROUNDER));
}

/** Eight floats as the nearest Int16. */
function rounded(first: v128, last: v128): v128 {
  return i16x8.narrow_i32x4_s(nearestIntegers(first), nearestIntegers(last));
}

/** Eight floats as Int16, rounded toward zero. */
function truncated(first: v128, last: v128): v128 {
  return inline.always(rounded(f32x4.trunc(first), f32x4.trunc(last)));
}

// Exported in a list, because the compiler warns of a vector in the signature of an `export function`.
export { floats, high, isPositive, isZero, low, nearestIntegers, rounded, shorts, truncated };
