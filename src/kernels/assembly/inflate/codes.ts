// Deflate's canonical Huffman codes, for decoding. A code in memory is a table indexed by the next FAST_BITS bits, then
// the number of codes of each length, then the entries in code order.
// An entry is a u32: the code's length (4 bits), the number of extra bits (4), its kind (8), and its value (16).
// One without a kind stands for no valid symbol.
import { reversed } from '../deflate/huffman';

export const LITERAL: u32 = 0x100;
export const END: u32 = 0x200;
/** A match's length or distance: the value, plus the extra bits that follow the code. */
export const MATCH: u32 = 0x400;

export const MAX_SYMBOLS = 288;
const MAX_LENGTH = 15;
const FAST_BITS = 10;
const COUNTS = 4 << FAST_BITS;
const ENTRIES = COUNTS + 4 * (MAX_LENGTH + 1);
export const CODE_BYTES = ENTRIES + 4 * MAX_SYMBOLS;

/** The entry of each symbol, less its code's length. The alphabet of code lengths uses the first literals. */
export const LITERALS_AND_LENGTHS = memory.data(4 * MAX_SYMBOLS, 4);
export const DISTANCES = memory.data(4 * 32, 4);
const places = memory.data(4 * (MAX_LENGTH + 1), 4);

function get(array: usize, index: i32): i32 {
  return load<i32>(array + <usize>(index << 2));
}

function set(array: usize, index: i32, value: i32): void {
  store<i32>(array + <usize>(index << 2), value);
}

/** Symbols come in groups with the same number of extra bits, which starts to rise after two groups. */
function listMatches(entries: usize, count: i32, first: i32, group: i32): void {
  for (let symbol = 0, value = first; symbol < count; symbol++) {
    const extra = max(0, symbol / group - 1);
    set(entries, symbol, (value << 16) | MATCH | (extra << 4));
    value += 1 << extra;
  }
}

for (let byte = 0; byte < 256; byte++) set(LITERALS_AND_LENGTHS, byte, (byte << 16) | LITERAL);
set(LITERALS_AND_LENGTHS, 256, END);
listMatches(LITERALS_AND_LENGTHS + 4 * 257, 28, 3, 4);
set(LITERALS_AND_LENGTHS, 285, (258 << 16) | MATCH);
listMatches(DISTANCES, 30, 1, 2);

/** Build `code` from one byte for each symbol, its code's length. False if there are more codes than the lengths allow. */
export function buildCode(code: usize, lengths: usize, symbols: i32, alphabet: usize): bool {
  memory.fill(code + COUNTS, 0, ENTRIES - COUNTS);
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = <i32>load<u8>(lengths + symbol);
    if (length) set(code + COUNTS, length, get(code + COUNTS, length) + 1);
  }
  for (let length = 1, place = 0, free = 1; length <= MAX_LENGTH; length++) {
    set(places, length, place);
    place += get(code + COUNTS, length);
    free = 2 * free - get(code + COUNTS, length);
    if (free < 0) return false;
  }
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = <i32>load<u8>(lengths + symbol);
    if (!length) continue;
    set(code + ENTRIES, get(places, length), get(alphabet, symbol) | length);
    set(places, length, get(places, length) + 1);
  }

  // The table for one more bit is the table so far, twice, with the codes of that length added.
  set(code, 0, 0);
  for (let length = 1, place = 0, next = 0; length <= FAST_BITS; length++, next <<= 1) {
    memory.copy(code + (2 << length), code, 2 << length);
    for (; place < get(places, length); place++) {
      set(code, reversed(next++) >> (16 - length), get(code + ENTRIES, place));
    }
  }
  return true;
}

/** The entry whose code starts `bits`, lowest bit first. */
export function entryAt(code: usize, bits: u64): u32 {
  const entry = load<u32>(code + (((<usize>bits) & ((1 << FAST_BITS) - 1)) << 2));
  return entry ? entry : searchEntry(code, <i32>bits);
}

function searchEntry(code: usize, bits: i32): u32 {
  for (let length = 1, place = 0, rank = 0; length <= MAX_LENGTH; length++, bits >>= 1) {
    rank = 2 * rank + (bits & 1);
    const count = get(code + COUNTS, length);
    if (rank < count) return get(code + ENTRIES, place + rank);
    rank -= count;
    place += count;
  }
  return 0;
}
