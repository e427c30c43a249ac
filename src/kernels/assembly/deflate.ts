// One TIFF tile of Int16 pixels as a zlib stream (RFC 1950, 1951), after horizontal differences (predictor 2).
// Differences of noisy images rarely repeat, except in runs of zeros, so only those runs are matched. That makes
// this several times faster than zlib's fastest level, at much the same size.
import { adler32 } from './deflate/adler';
import { finishBits, put, putLiterals, startBits } from './deflate/bits';
import { buildCode, END_OF_BLOCK, SYMBOLS } from './deflate/huffman';
import { resetArena, take } from './shared/arena';

const CHUNK: usize = 16;
const MAX_MATCH = 258;
const MIN_MATCH = 3;
/** Nibble n is n with its bits in the opposite order. */
const REVERSED_NIBBLES: u64 = 0xf7b3d591e6a2c480; // eslint-disable-line no-loss-of-precision -- it is a 64-bit integer here

const COUNTS_BYTES: usize = 1024;
const COUNTS = memory.data(4096, 16);

let pixels: usize = 0;
let differences: usize = 0;
let end: usize = 0;
let output: usize = 0;
/** One u32 for each symbol: at first its count, later its code in the lower half and the code's length in the upper. */
let table: usize = 0;

/** Make room for a tile of a multiple of 8 cells, and return the address for its image's pixels. */
export function prepare(tileCells: i32): usize {
  resetArena();
  pixels = take(2 * tileCells);
  differences = take(2 * tileCells);
  end = differences + <usize>(2 * tileCells);
  table = take(4 * SYMBOLS);
  output = take(4 * tileCells + 512);
  return pixels;
}

export function outputAddress(): usize {
  return output;
}

/** Compress the image, and return the stream's length. Where the tile reaches past it the differences are zero. */
export function compress(width: i32, height: i32, tileWidth: i32): i32 {
  for (let row = 0; row < height; row++) {
    differentiate(pixels + <usize>(2 * row * width), differences + <usize>(2 * row * tileWidth), <usize>(2 * width));
  }
  scan(false);
  symbol(END_OF_BLOCK, false);
  addLiteralCounts();
  buildCode(table);

  store<u16>(output, 0x0178);
  startBits(output + 2);
  putHeader();
  scan(true);
  symbol(END_OF_BLOCK, true);
  const last = finishBits();
  store<u32>(last, bswap(adler32(differences, end)));
  return <i32>(last + 4 - output);
}

function differentiate(from: usize, to: usize, bytes: usize): void {
  store<i16>(to, load<i16>(from));
  let at: usize = 2;
  for (; at + 16 <= bytes; at += 16) v128.store(to + at, i16x8.sub(v128.load(from + at), v128.load(from + at - 2)));
  for (; at < bytes; at += 2) store<i16>(to + at, load<i16>(from + at) - load<i16>(from + at - 2));
}

/** Count the symbols, or write them. Chunks of zeros become matches, and all other chunks literals. */
function scan(writing: bool): void {
  for (let at = differences; at < end;) {
    const start = at;
    while (at < end && !v128.any_true(v128.load(at))) at += CHUNK;
    if (at > start) zeros(<i32>(at - start), writing);
    const literals = at;
    while (at < end && v128.any_true(v128.load(at))) at += CHUNK;
    if (writing) putLiterals(literals, at, table);
    else countLiterals(literals, at);
  }
}

/** Neighbouring bytes are often equal, and each count must wait for the last. So four bytes in turn have four tables. */
function countLiterals(from: usize, to: usize): void {
  for (let at = from; at < to; at += 4) {
    const bytes = load<u32>(at);
    increment((bytes << 2) & 0x3fc, 0);
    increment((bytes >> 6) & 0x3fc, 1);
    increment((bytes >> 14) & 0x3fc, 2);
    increment((bytes >> 22) & 0x3fc, 3);
  }
}

function increment(entry: usize, which: usize): void {
  store<u32>(entry + COUNTS + which * COUNTS_BYTES, load<u32>(entry + COUNTS + which * COUNTS_BYTES) + 1);
}

function addLiteralCounts(): void {
  for (let at: usize = 0; at < 4 * COUNTS_BYTES; at += 16) {
    const total = table + (at % COUNTS_BYTES);
    v128.store(total, i32x4.add(v128.load(total), v128.load(COUNTS + at)));
    v128.store(COUNTS + at, i32x4.splat(0));
  }
}

/** One zero, then matches that repeat the byte before them. */
function zeros(count: i32, writing: bool): void {
  symbol(0, writing);
  for (let left = count - 1; left > 0;) {
    const length = left <= MAX_MATCH ? left : min(MAX_MATCH, left - MIN_MATCH);
    const beyond = length - MIN_MATCH;
    const extraBits = length == MAX_MATCH ? 0 : max(0, 29 - clz(beyond));
    symbol(length == MAX_MATCH ? 285 : 257 + 4 * extraBits + (beyond >> extraBits), writing);
    // The extra bit, a zero, is the code of distance 1.
    if (writing) put(beyond & ((1 << extraBits) - 1), extraBits + 1);
    left -= length;
  }
}

function symbol(value: i32, writing: bool): void {
  const entry = table + <usize>(value << 2);
  if (writing) put(load<u16>(entry), load<u16>(entry, 2));
  else store<u32>(entry, load<u32>(entry) + 1);
}

/**
 * Write the header of a final block with a dynamic Huffman code. Code lengths 0 to 14, and 18 for a run of unused
 * symbols, take four bits each.
 */
function putHeader(): void {
  put(0b101, 3);
  put(SYMBOLS - 257, 5);
  put(1, 5);
  put(15, 4);
  // In the order 16, 17, 18, 0, 8 ... 1, 15.
  for (let place = 0; place < 19; place++) put(place < 2 || place == 18 ? 0 : 4, 3);
  for (let value = 0; value < SYMBOLS;) {
    let unused = 0;
    while (unused < 138 && value + unused < SYMBOLS && lengthOf(value + unused) == 0) unused++;
    if (unused >= 11) {
      putNibble(15);
      put(unused - 11, 7);
    } else if (unused > 0) put(0, 4 * unused);
    else putNibble(lengthOf(value++));
    value += unused;
  }
  // Two distances of one bit each make a complete code, which every inflater takes.
  putNibble(1);
  putNibble(1);
}

function lengthOf(value: i32): i32 {
  return load<u16>(table + <usize>(value << 2), 2);
}

/** Huffman codes go highest bit first. */
function putNibble(code: i32): void {
  put((<i32>(REVERSED_NIBBLES >> ((<u64>code) << 2))) & 15, 4);
}
