// A stream of bits, low bits first, with Rice codes for rows of numbers.
//
// A number's code is zeros up to a 1, which count its high part, and then its low k bits. If the high part would be
// ESCAPE or more, it is ESCAPE zeros, a 1, and all 16 bits. k is the floor of the logarithm of the number's `scale`,
// which both sides know. A scale of 0 means that there is no number.

const ESCAPE = 20;

let start: usize = 0;
/** In bits from `start`. */
let position: usize = 0;

export function beginBits(code: usize): void {
  start = code;
  position = 0;
}

export function bytesWritten(): i32 {
  return <i32>((position + 7) >> 3);
}

export function put(bits: u64, length: i32): void {
  const at = start + (position >> 3);
  store<u64>(at, (<u64>load<u8>(at)) | (bits << (position & 7)));
  position += length;
}

export function get(length: i32): i32 {
  const bits = <i32>(load<u64>(start + (position >> 3)) >> (position & 7));
  position += length;
  return bits & ((1 << length) - 1);
}

/** The arrays of Int16 that describe the row in hand, as offsets from its address. There is room for the widest block. */
export enum Row {
  scale = 0,
  /** A cell is predicted as (left / 2 + offset) & mask, where `left` is the value before it. */
  offset = 0x20100,
  mask = 0x40200,
  /** A cell with no value takes its `offset` as one. */
  value = 0x60300,
  /** The value less its prediction, in steps of -mask, and folded: 0, -1, 1, -2 become 0, 1, 2, 3. */
  folded = 0x80400,
}

/** Write the `folded` numbers of the cells from `cell` to `end`. */
export function writeRow(cell: usize, end: usize): void {
  let at = start + (position >> 3);
  let held = <u32>(position & 7);
  let bits = <u64>load<u8>(at);
  do {
    const scale = <u32>load<u16>(cell, Row.scale);
    if (scale == 0) continue;
    const folded = <u32>load<u16>(cell, Row.folded);
    let k = 31 ^ clz(scale);
    let zeros = folded >> k;
    let low = folded ^ (zeros << k);
    if (zeros >= <u32>ESCAPE) {
      zeros = ESCAPE;
      k = 16;
      low = folded;
    }
    held += zeros;
    bits |= (<u64>(2 * low + 1)) << held;
    held += k + 1;
    store<u64>(at, bits);
    at += held >> 3;
    bits >>= held & ~7;
    held &= 7;
  } while ((cell += 2) < end);
  position = ((at - start) << 3) + held;
}

/** Read the numbers of the cells from `cell` to `end`, and fill in each `value`, since the next one depends on it. */
export function readRow(cell: usize, end: usize): void {
  const source = start;
  let at = position;
  let value = <i32>load<i16>(cell + Row.value - 2);
  do {
    const scale = <u32>load<u16>(cell, Row.scale);
    const offset = <i32>load<i16>(cell, Row.offset);
    if (scale == 0) value = offset;
    else {
      const k = 31 ^ clz(scale);
      const bits = load<u64>(source + (at >> 3)) >> (at & 7);
      const zeros = <u32>ctz(bits);
      const rest = <u32>(bits >> (zeros + 1));
      let folded = (zeros << k) | (rest & ((1 << k) - 1));
      at = at + k + 1 + zeros;
      if (zeros == ESCAPE) {
        folded = rest & 0xffff;
        at += 16 - k;
      }
      const mask = <i32>load<i16>(cell, Row.mask);
      value = <i16>((((value >> 1) + offset) & mask) - mask * ((folded >> 1) ^ -(folded & 1)));
    }
    store<i16>(cell, value, Row.value);
  } while ((cell += 2) < end);
  position = at;
}
