// Unpacks one small zlib stream (RFC 1950, 1951) between two fixed buffers. GDAL cuts an image into strips of 8 kB, and
// for those Node spends as long making and collecting its zlib objects as unpacking.
// The stream is untrusted: positions are checked at every symbol, and the buffers have room for what one may overrun.
import { adler32 } from './deflate/adler';
import {
  buildCode,
  CODE_BYTES,
  DISTANCES,
  END,
  entryAt,
  LITERAL,
  LITERALS_AND_LENGTHS,
  MATCH,
  MAX_SYMBOLS,
} from './inflate/codes';
import { take } from './shared/arena';

/** The most bytes of a stream, and of what it unpacks to. */
export const CAPACITY = 1 << 16;
/** More than a block's header can read, and than a match can write. */
const SPARE = 1024;
const FAILED = -1;

export const input = take(CAPACITY + SPARE);
export const output = take(CAPACITY + SPARE);
const literalCode = memory.data(CODE_BYTES, 4);
const distanceCode = memory.data(CODE_BYTES, 4);
/** A byte for each symbol of both codes, and room for the longest repeat after them. */
const lengths = memory.data(MAX_SYMBOLS + 32 + 138);
const LENGTH_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);

/** In bits from the start of memory. */
let position: usize = 0;
let inputEnd: usize = 0;
/** Addresses. */
let written: usize = 0;
let outputEnd: usize = 0;

/** At least 57 bits, lowest first. */
function bitsAt(at: usize): u64 {
  return load<u64>(at >> 3) >> (at & 7);
}

function read(count: i32): i32 {
  const bits = (<i32>bitsAt(position)) & ((1 << count) - 1);
  position += count;
  return bits;
}

/** Returns the number of bytes unpacked, or -1 if the stream is damaged or holds more than `limit`. */
export function inflate(inputBytes: i32, limit: i32): i32 {
  const header = bswap(load<u16>(input));
  if ((header & 0x8f20) != 0x0800 || header % 31 != 0) return FAILED;
  position = (input + 2) << 3;
  inputEnd = (input + inputBytes) << 3;
  written = output;
  outputEnd = output + limit;
  for (let isLast = 0; !isLast;) {
    isLast = read(1);
    const type = read(2);
    const isWhole = type == 0 ? copyStored() : type < 3 && (type == 1 ? useFixedCodes() : readCodes()) && decodeBlock();
    if (!isWhole) return FAILED;
  }
  const trailer = (position + 7) >> 3;
  if ((trailer + 4) << 3 > inputEnd || bswap(load<u32>(trailer)) != checksum()) return FAILED;
  return <i32>(written - output);
}

/** `adler32` takes whole vectors. Each zero of padding adds the lower half to the upper, which is taken off again. */
function checksum(): u32 {
  const padding = (<u32>(output - written)) & 15;
  v128.store(written, i32x4.splat(0));
  const padded = adler32(output, written + padding);
  const lower = padded & 0xffff;
  return ((((padded >> 16) + padding * (65521 - lower)) % 65521) << 16) | lower;
}

function copyStored(): bool {
  const from = ((position + 7) >> 3) + 4;
  const length = <usize>load<u16>(from - 4);
  position = (from + length) << 3;
  if ((length ^ load<u16>(from - 2)) != 0xffff || position > inputEnd || written + length > outputEnd) return false;
  memory.copy(written, from, length);
  written += length;
  return true;
}

function buildCodes(literals: i32, distances: i32): bool {
  return (
    buildCode(literalCode, lengths, literals, LITERALS_AND_LENGTHS) &&
    buildCode(distanceCode, lengths + literals, distances, DISTANCES)
  );
}

function useFixedCodes(): bool {
  memory.fill(lengths, 8, MAX_SYMBOLS);
  memory.fill(lengths + 144, 9, 112);
  memory.fill(lengths + 256, 7, 24);
  memory.fill(lengths + MAX_SYMBOLS, 5, 32);
  return buildCodes(MAX_SYMBOLS, 32);
}

function readCodes(): bool {
  const literals = 257 + read(5);
  const symbols = literals + 1 + read(5);
  const stated = 4 + read(4);
  for (let at = 0; at < 19; at++) store<u8>(lengths + load<u8>(LENGTH_ORDER + at), at < stated ? read(3) : 0);
  if (!buildCode(distanceCode, lengths, 19, LITERALS_AND_LENGTHS)) return false;
  let at = 0;
  while (at < symbols) {
    const entry = entryAt(distanceCode, bitsAt(position));
    const symbol = entry >> 16;
    if (!entry || (symbol == 16 && at == 0)) return false;
    position += entry & 15;
    if (symbol < 16) store<u8>(lengths + at++, symbol);
    else {
      const repeats = symbol == 16 ? 3 + read(2) : symbol == 17 ? 3 + read(3) : 11 + read(7);
      const length = symbol == 16 ? load<u8>(lengths + at - 1) : 0;
      for (const end = at + repeats; at < end; at++) store<u8>(lengths + at, length);
    }
  }
  return at == symbols && buildCodes(literals, symbols - literals);
}

function decodeBlock(): bool {
  let at = position;
  let to = written;
  const start = output;
  const lastBit = inputEnd;
  const lastByte = outputEnd;
  while (at <= lastBit && to <= lastByte) {
    let bits = bitsAt(at);
    let entry = inline.always(entryAt(literalCode, bits));
    if (entry & LITERAL) {
      // Three codes fit in the bits at hand.
      store<u8>(to++, entry >> 16);
      at += entry & 15;
      bits >>= entry & 15;
      entry = inline.always(entryAt(literalCode, bits));
      if (entry & LITERAL) {
        store<u8>(to++, entry >> 16);
        at += entry & 15;
        entry = inline.always(entryAt(literalCode, bits >> (entry & 15)));
        if (entry & LITERAL) {
          store<u8>(to++, entry >> 16);
          at += entry & 15;
          continue;
        }
      }
      bits = bitsAt(at);
    }
    if (!(entry & MATCH)) {
      position = at + (entry & 15);
      written = to;
      return (entry & END) != 0 && position <= lastBit && to <= lastByte;
    }
    const length = inline.always(valueOf(entry, bits));
    const far = inline.always(entryAt(distanceCode, bits >> bitsOf(entry)));
    const distance = inline.always(valueOf(far, bits >> bitsOf(entry)));
    at += bitsOf(entry) + bitsOf(far);
    if (!(far & MATCH) || distance > to - start) return false;
    v128.store(to, v128.load(to - distance));
    if (length > min(distance, 16)) copyLongMatch(to, distance, length);
    to += length;
  }
  return false;
}

function bitsOf(entry: u32): u32 {
  return (entry & 15) + ((entry >> 4) & 15);
}

function valueOf(entry: u32, bits: u64): usize {
  return (entry >> 16) + ((<u32>(bits >> (entry & 15))) & ((1 << ((entry >> 4) & 15)) - 1));
}

/** A match may overlap what it writes. Each copy of a short pattern doubles it, until it fills a vector. */
function copyLongMatch(to: usize, distance: usize, length: usize): void {
  const end = to + length;
  for (; distance < 16; to += distance, distance <<= 1) v128.store(to, v128.load(to - distance));
  for (; to < end; to += 16) v128.store(to, v128.load(to - distance));
}
