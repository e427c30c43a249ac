const MODULUS: u64 = 65521;
/** Few enough bytes that no 32-bit lane overflows. */
const STRETCH: usize = 4096;

function total(lanes: v128): u64 {
  const low = <u64>i32x4.extract_lane(lanes, 0) + <u64>i32x4.extract_lane(lanes, 1);
  return low + <u64>i32x4.extract_lane(lanes, 2) + <u64>i32x4.extract_lane(lanes, 3);
}

/** Adler-32 of a multiple of 16 bytes: a = 1 + the sum of the bytes, b = the sum of each byte's a. */
export function adler32(from: usize, to: usize): u32 {
  let a: u64 = 1;
  let b: u64 = 0;
  for (let start = from; start < to; start += STRETCH) {
    const stop = min(to, start + STRETCH);
    let sums = i32x4.splat(0);
    let earlier = sums;
    let weighted = sums;
    for (let at = start; at < stop; at += 16) {
      const low = v128.load8x8_u(at);
      const high = v128.load8x8_u(at, 8);
      earlier = i32x4.add(earlier, sums);
      sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(i16x8.add(low, high)));
      weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(low, i16x8(16, 15, 14, 13, 12, 11, 10, 9)));
      weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(high, i16x8(8, 7, 6, 5, 4, 3, 2, 1)));
    }
    b = (b + a * <u64>(stop - start) + 16 * total(earlier) + total(weighted)) % MODULUS;
    a = (a + total(sums)) % MODULUS;
  }
  return <u32>((b << 16) | a);
}
