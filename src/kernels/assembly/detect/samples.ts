// The planes of earlier years that a pixel is compared with, and the limits that its events put on them.
import { NODATA } from '../shared/cells';
import { shorts } from './lanes';
import { ONSET, SINCE } from './states';

export const MAX_SAMPLES = 102;
/** A sample is the address of its plane of keys (Int32), its day (UInt16), and whether it ends a year (Int16). */
export const SAMPLE: usize = 8;
export const SAMPLES = memory.data(MAX_SAMPLES * <i32>SAMPLE, 16);

let oldest: u16 = 0;
let newest: u16 = 0;

/** Samples must be set in order, from index 0. `day` is 0 for a plane that only fills a place. */
export function setSample(index: i32, keys: usize, day: u16, endsYear: bool): void {
  const sample = SAMPLES + SAMPLE * index;
  store<usize>(sample, keys);
  store<u16>(sample, day, 4);
  store<i16>(sample, endsYear ? -1 : 0, 6);
  if (index == 0) {
    oldest = u16.MAX_VALUE;
    newest = 0;
  }
  if (day == 0) return;
  oldest = min(oldest, day);
  newest = max(newest, day);
}

/** Whether any of eight pixels must leave samples out. A pixel uses those with since <= day < onset (0 for no onset). */
export function isLimited(at: usize): bool {
  const lastDay = i16x8.sub(v128.load(at, ONSET), shorts(1));
  const tooOld = i16x8.sub_sat_u(v128.load(at, SINCE), shorts(oldest));
  return v128.any_true(v128.or(tooOld, i16x8.sub_sat_u(shorts(newest), lastDay)));
}

/** One sample's keys for eight pixels. With `limited`, they are NODATA for a pixel that must leave the sample out. */
function keysOf(sample: usize, at: usize, limited: bool): v128 {
  const keys = v128.load(load<usize>(sample) + at);
  if (!limited) return keys;
  const since = v128.load(at, SINCE);
  const span = i16x8.add(v128.load(at, ONSET), v128.not(since));
  const isUsable = i16x8.le_u(i16x8.sub(v128.load16_splat(sample, 4), since), span);
  return i16x8.min_s(keys, v128.xor(isUsable, shorts(NODATA)));
}

export { keysOf };
