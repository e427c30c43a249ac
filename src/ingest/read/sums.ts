import type { Size } from '../../raster/blocks.js';
import type { Region } from '../../raster/cube.js';
import { emptySums, MASK_VALUES, ZONES_ACROSS, type ValueSums } from '../../window/scene-stats.js';
import { sceneKernel, STRIP_CELLS } from './kernel.js';
import type { DecodedPlane } from './scenes.js';

/** Three steps of an index that is stored in percent. */
const CLOSE = 300;

/** Sum the observations in some whole `rows` of a tile. */
export function sumValues({ values, outOfRange }: DecodedPlane, rows: Region, tile: Size): ValueSums {
  const sums = { ...emptySums(), outOfRange };
  const { width } = rows;
  const kernel = sceneKernel(width);
  kernel.marks.set(MASK_VALUES);
  const edge = (zone: number, length: number): number => Math.ceil((zone * length) / ZONES_ACROSS);
  for (let y = 0; y < rows.height;) {
    const down = Math.floor(((rows.y + y) * ZONES_ACROSS) / tile.height);
    const end = Math.min(rows.height, edge(down + 1, tile.height) - rows.y, y + (Math.floor(STRIP_CELLS / width) || 1));
    kernel.values.set(values.subarray(y * width, end * width));
    for (let across = 0; across < ZONES_ACROSS; across++) {
      kernel.run.sum(edge(across, width), edge(across + 1, width), width, end - y, MASK_VALUES.length, CLOSE);
      addTotals(sums, down * ZONES_ACROSS + across, kernel.totals);
    }
    y = end;
  }
  return sums;
}

function addTotals(sums: ValueSums, zone: number, totals: Float64Array): void {
  sums.zoneCounts[zone] += totals[0];
  sums.zoneSums[zone] += totals[1];
  sums.squares += totals[2];
  sums.peak = Math.max(sums.peak, totals[3]);
  for (let mark = 0; mark < MASK_VALUES.length; mark++) {
    sums.exact[mark] += totals[4 + 2 * mark];
    sums.close[mark] += totals[5 + 2 * mark] - totals[4 + 2 * mark];
  }
}
