import { take } from '../shared/arena';

/** Deflate's literals, end of block and match lengths. */
export const SYMBOLS = 286;
export const END_OF_BLOCK = 256;
const MAX_CODE = 14;
const SYMBOL_BITS = 9;

function get(array: usize, index: i32): i32 {
  return load<i32>(array + <usize>(index << 2));
}

function set(array: usize, index: i32, value: i32): void {
  store<i32>(array + <usize>(index << 2), value);
}

/** Replace each count in `table` by the symbol's canonical code, reversed, with its length in the upper half. */
export function buildCode(table: usize): void {
  const keys = take(4 * SYMBOLS);
  let used = 0;
  let total = 0;
  for (let value = 0; value < SYMBOLS; value++) {
    const count = get(table, value);
    set(keys, used, (count << SYMBOL_BITS) | value);
    used += <i32>(count > 0);
    total += count;
  }
  sortByCount(keys, used);

  // Adding the same amount to every count makes the tree shallower, and keeps their order. A symbol rarer
  // than one in 2^MAX_CODE is likely to lie too deep.
  const depths = take(8 * SYMBOLS);
  let evened = total >> MAX_CODE;
  while (growTree(keys, used, evened, depths) > MAX_CODE) evened = 2 * evened + 1;

  const next = take(4 * (MAX_CODE + 2));
  for (let leaf = 0; leaf < used; leaf++) {
    const length = get(depths, leaf);
    set(table, get(keys, leaf) & ((1 << SYMBOL_BITS) - 1), length);
    set(next, length + 1, get(next, length + 1) + 1);
  }
  for (let length = 2; length <= MAX_CODE; length++)
    set(next, length, (get(next, length - 1) + get(next, length)) << 1);
  for (let value = 0; value < SYMBOLS; value++) {
    const length = get(table, value);
    if (length == 0) continue;
    set(table, value, (length << 16) | (reversed(get(next, length)) >> (16 - length)));
    set(next, length, get(next, length) + 1);
  }
}

/** The 16 bits of `code` in the opposite order. */
export function reversed(code: i32): i32 {
  let bits = ((code & 0x5555) << 1) | ((code >> 1) & 0x5555);
  bits = ((bits & 0x3333) << 2) | ((bits >> 2) & 0x3333);
  bits = ((bits & 0x0f0f) << 4) | ((bits >> 4) & 0x0f0f);
  return ((bits & 0xff) << 8) | (bits >> 8);
}

/** A radix sort, six bits of the count at a time. Counts stay below 2^22. */
function sortByCount(keys: usize, used: i32): void {
  const sorted = take(4 * used);
  for (let shift = SYMBOL_BITS; shift < 32; shift += 6) {
    const starts = take(4 * 65);
    for (let at = 0; at < used; at++) {
      const after = ((get(keys, at) >>> shift) & 63) + 1;
      set(starts, after, get(starts, after) + 1);
    }
    if (get(starts, 1) == used) continue;
    for (let digit = 1; digit < 64; digit++) set(starts, digit, get(starts, digit) + get(starts, digit - 1));
    for (let at = 0; at < used; at++) {
      const digit = (get(keys, at) >>> shift) & 63;
      set(sorted, get(starts, digit), get(keys, at));
      set(starts, digit, get(starts, digit) + 1);
    }
    memory.copy(keys, sorted, 4 * used);
  }
}

/**
 * Huffman's tree over two or more sorted counts, each raised by `evened`. Leaves come first in `nodes`, then the joins
 * in the order made. An entry holds a weight, then a parent, and at last a depth. Returns the greatest depth.
 */
function growTree(keys: usize, used: i32, evened: i32, nodes: usize): i32 {
  for (let leaf = 0; leaf < used; leaf++) set(nodes, leaf, (get(keys, leaf) >>> SYMBOL_BITS) + evened);
  const root = 2 * used - 2;
  let leaf = 0;
  let join = used;
  for (let made = used; made <= root; made++) {
    let weight = 0;
    for (let child = 0; child < 2; child++) {
      const lightest = leaf < used && (join == made || get(nodes, leaf) <= get(nodes, join)) ? leaf++ : join++;
      weight += get(nodes, lightest);
      set(nodes, lightest, made);
    }
    set(nodes, made, weight);
  }
  set(nodes, root, 0);
  for (let node = root - 1; node >= 0; node--) set(nodes, node, get(nodes, get(nodes, node)) + 1);
  return get(nodes, 0);
}
