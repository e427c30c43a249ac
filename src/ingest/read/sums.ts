import type { Size } from '../../raster/blocks.js';
import { NODATA, SCALE, type Region } from '../../raster/cube.js';
import { emptySums, MASK_VALUES, ZONES_ACROSS, type ValueSums } from '../../window/scene-stats.js';
import type { DecodedPlane } from './scenes.js';

/** Three steps of an index that is stored in percent. */
const CLOSE = 300;

/** Only the parts around the mask values are cleared and read. */
const histogram = new Int32Array(2 * SCALE + 1);
const AROUND = MASK_VALUES.map((value) =>
  histogram.subarray(Math.max(0, value + SCALE - CLOSE), value + SCALE + CLOSE + 1),
);

/** Sum the observations in some whole `rows` of a tile. */
export function sumValues({ values, outOfRange }: DecodedPlane, rows: Region, tile: Size): ValueSums {
  const sums = { ...emptySums(), outOfRange };
  for (const around of AROUND) around.fill(0);
  const totals = new Float64Array(4);
  for (let y = 0; y < rows.height; y++) {
    const firstZone = ZONES_ACROSS * Math.floor(((rows.y + y) * ZONES_ACROSS) / tile.height);
    for (let across = 0, start = y * rows.width; across < ZONES_ACROSS; across++) {
      const end = y * rows.width + Math.ceil(((across + 1) * rows.width) / ZONES_ACROSS);
      addRun(values, start, end, totals);
      sums.zoneCounts[firstZone + across] += totals[0];
      sums.zoneSums[firstZone + across] += totals[1];
      start = end;
    }
  }
  [sums.squares, sums.peak] = [totals[2], totals[3]];
  MASK_VALUES.forEach((value, at) => {
    sums.exact[at] = histogram[value + SCALE];
    sums.close[at] = total(AROUND[at]) - sums.exact[at];
  });
  return sums;
}

/** `totals` gets the run's own count and sum, and carries on the sum of squares and the largest magnitude. */
function addRun(values: Int16Array, start: number, end: number, totals: Float64Array): void {
  let count = 0;
  let sum = 0;
  let squares = totals[2];
  let peak = totals[3] | 0;
  for (let cell = start; cell < end; cell++) {
    const value = values[cell];
    if (value === NODATA) continue;
    histogram[value + SCALE]++;
    count++;
    sum += value;
    squares += value * value;
    if (value > peak || -value > peak) peak = value < 0 ? -value : value;
  }
  totals[0] = count;
  totals[1] = sum;
  totals[2] = squares;
  totals[3] = peak;
}

function total(counts: Int32Array): number {
  let sum = 0;
  for (let at = 0; at < counts.length; at++) sum += counts[at];
  return sum;
}
