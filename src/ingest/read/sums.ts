import type { Size } from '../../raster/blocks.js';
import { NODATA, SCALE, type Region } from '../../raster/cube.js';
import { emptySums, MASK_VALUES, ZONES_ACROSS, type ValueSums } from '../../window/scene-stats.js';
import type { DecodedPlane } from './scenes.js';

/** Three steps of an index that is stored in percent. */
const CLOSE = 300;

const histogram = new Int32Array(2 * SCALE + 1);

/** Sum the observations in some whole `rows` of a tile. */
export function sumValues({ values, outOfRange }: DecodedPlane, rows: Region, tile: Size): ValueSums {
  const sums = { ...emptySums(), outOfRange };
  histogram.fill(0);
  for (let y = 0; y < rows.height; y++) {
    const firstZone = ZONES_ACROSS * Math.floor(((rows.y + y) * ZONES_ACROSS) / tile.height);
    for (let across = 0, cell = y * rows.width; across < ZONES_ACROSS; across++) {
      const end = y * rows.width + Math.ceil(((across + 1) * rows.width) / ZONES_ACROSS);
      let count = 0;
      let sum = 0;
      for (; cell < end; cell++) {
        const value = values[cell];
        if (value === NODATA) continue;
        histogram[value + SCALE]++;
        count++;
        sum += value;
      }
      sums.zoneCounts[firstZone + across] += count;
      sums.zoneSums[firstZone + across] += sum;
    }
  }
  for (let value = -SCALE; value <= SCALE; value++) {
    const count = histogram[value + SCALE];
    if (count === 0) continue;
    sums.squares += count * value * value;
    sums.peak = Math.max(sums.peak, Math.abs(value));
  }
  MASK_VALUES.forEach((value, at) => {
    const around = histogram.subarray(Math.max(0, value + SCALE - CLOSE), value + SCALE + CLOSE + 1);
    sums.exact[at] = histogram[value + SCALE];
    sums.close[at] = around.reduce((sum, count) => sum + count, -sums.exact[at]);
  });
  return sums;
}
