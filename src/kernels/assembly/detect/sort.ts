// Sorts the samples of 32 pixels at once, each pixel in its own lane. The samples come in sorted threes. A sorting
// network for single items also sorts such groups, if each comparison merges two groups and splits them again.
import { STRIP } from './block';
import { MAX_SAMPLES } from './samples';

/** One strip for each sample. */
export const SORTED = memory.data(MAX_SAMPLES * <i32>STRIP, 64);
export const THREE: usize = 3 * STRIP;

/** Pairs of UInt16 offsets into SORTED: the groups to merge. */
const NETWORK = memory.data(256 * 4);
let networkSize = 0;
let networkEnd = NETWORK;

/** Plan Batcher's merge exchange for `count` groups, which must be at least two. */
export function planSort(count: i32): void {
  if (count == networkSize) return;
  networkSize = count;
  networkEnd = NETWORK;
  for (let p = 1; p < count; p <<= 1) {
    for (let k = p; k > 0; k >>= 1) {
      for (let j = k % p; j + k < count; j += 2 * k) {
        for (let i = j; i < min(j + k, count - k); i++) {
          if (i / (2 * p) != (i + k) / (2 * p)) continue;
          store<u16>(networkEnd, THREE * i);
          store<u16>(networkEnd, THREE * (i + k), 2);
          networkEnd += 4;
        }
      }
    }
  }
}

/** Store three vectors in order, as the group at `offset`. */
function storeThree(offset: usize, a: v128, b: v128, c: v128): void {
  const lesser = i16x8.min_s(a, b);
  const greater = i16x8.max_s(a, b);
  v128.store(offset, i16x8.min_s(lesser, c), SORTED);
  v128.store(offset, i16x8.max_s(lesser, i16x8.min_s(greater, c)), SORTED + STRIP);
  v128.store(offset, i16x8.max_s(greater, c), SORTED + 2 * STRIP);
}

export { storeThree };

/** Of two sorted groups, leave the three least at `first` and the three greatest at `second`. */
function mergeAndSplit(first: usize, second: usize): void {
  const a0 = v128.load(first, SORTED);
  const a1 = v128.load(first, SORTED + STRIP);
  const a2 = v128.load(first, SORTED + 2 * STRIP);
  const b0 = v128.load(second, SORTED);
  const b1 = v128.load(second, SORTED + STRIP);
  const b2 = v128.load(second, SORTED + 2 * STRIP);
  const lesser = i16x8.min_s(a1, b1);
  const greater = i16x8.max_s(a1, b1);
  const rising = i16x8.max_s(a0, b0);
  const falling = i16x8.min_s(a2, b2);
  const below = i16x8.min_s(rising, falling);
  const above = i16x8.max_s(rising, falling);
  v128.store(first, i16x8.min_s(a0, b0), SORTED);
  v128.store(first, i16x8.min_s(lesser, below), SORTED + STRIP);
  v128.store(first, i16x8.max_s(lesser, below), SORTED + 2 * STRIP);
  v128.store(second, i16x8.min_s(greater, above), SORTED);
  v128.store(second, i16x8.max_s(greater, above), SORTED + STRIP);
  v128.store(second, i16x8.max_s(a2, b2), SORTED + 2 * STRIP);
}

export function sort(): void {
  const end = networkEnd;
  let pair = NETWORK;
  do {
    const first = <usize>load<u16>(pair);
    const second = <usize>load<u16>(pair, 2);
    inline.always(mergeAndSplit(first, second));
    inline.always(mergeAndSplit(first + 16, second + 16));
    inline.always(mergeAndSplit(first + 32, second + 32));
    inline.always(mergeAndSplit(first + 48, second + 48));
  } while ((pair += 4) < end);
}
