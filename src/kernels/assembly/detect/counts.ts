// Counts of a block's pixels. Each function leaves its result in SCRATCH.
import { NODATA } from '../shared/cells';
import { ALERT, ANOMALY, height, planeBytes, SCRATCH, width } from './block';
import { isObserved } from './keys';
import { isPositive, shorts } from './lanes';
import { SIGN } from './states';

/** A standard score of -2 or less is anomalously low. */
const LOW_ANOMALY: i16 = -200;
const EVEN_LANES = 0x55;

/** Three Int32: of the observations in `keys`, those with an ANOMALY, with a low one, and with none. */
export function countAnomalies(keys: usize): void {
  let judged = 0;
  let low = 0;
  let observed = 0;
  for (let at: usize = 0; at < planeBytes; at += 16) {
    const anomaly = v128.load(at, ANOMALY);
    const scored = i16x8.bitmask(i16x8.gt_s(anomaly, shorts(NODATA)));
    judged += popcnt(scored);
    low += popcnt(scored & i16x8.bitmask(i16x8.le_s(anomaly, shorts(LOW_ANOMALY))));
    observed += popcnt(i16x8.bitmask(isObserved(v128.load(keys + at))));
  }
  v128.store(SCRATCH, i32x4(judged, low, observed - judged, 0));
}

/**
 * Three bytes for each square cell, row by row, as monitoring/surroundings.ts describes them. Only every second row
 * and column is counted. `side` is a multiple of 8. Returns the number of bytes.
 */
export function countSurroundings(side: i32): i32 {
  let end = SCRATCH;
  for (let top = 0; top < height; top += side) {
    for (let left = 0; left < width; left += side, end += 3) {
      let land = 0;
      let losses = 0;
      let gains = 0;
      for (let x = left; x < min(left + side, width); x += 8) {
        const lanes = EVEN_LANES & ((1 << min(8, width - x)) - 1);
        const last = <usize>(2 * min(top + side, height) * width);
        let at = <usize>(2 * (top * width + x));
        do {
          const known = lanes & i16x8.bitmask(i16x8.gt_s(v128.load(at, ALERT), shorts(NODATA)));
          const sign = v128.load(at, SIGN);
          land += popcnt(known);
          losses += popcnt(known & i16x8.bitmask(isPositive(sign)));
          gains += popcnt(known & i16x8.bitmask(sign));
        } while ((at += 4 * width) < last);
      }
      store<u8>(end, min(land, 255));
      store<u8>(end, min(losses, 255), 1);
      store<u8>(end, min(gains, 255), 2);
    }
  }
  return <i32>(end - SCRATCH);
}
