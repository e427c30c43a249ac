/**
 * The normals of a season: what a pixel's baseline years come down to. A block has five planes of 16 bits:
 * the least value, the range, twice the median's height above the least, and the mean's height and the standard deviation
 * in 65535ths of the range. So held, those two are as precise for a steady pixel as for a lively one.
 */
import type { Size } from '../../raster/blocks.js';
import { NODATA } from '../../raster/cube.js';
import { MIN_BASELINE_YEARS } from '../baseline.js';
import { CHECKSUM_BYTES, sealed } from './checksum.js';
import { sumsKernel } from './kernel.js';
import { unpack, type Packed } from './packed.js';

export const PLANES = 5;
const STEPS_IN_RANGE = 65535;

/** `least` is NODATA for a pixel with too few values. */
function planesOf(normals: Uint8Array, at: number, pixels: number) {
  const start = (plane: number): number => normals.byteOffset + 2 * pixels * (at * PLANES + plane);
  const [range, median, mean, deviation] = [1, 2, 3, 4].map(
    (plane) => new Uint16Array(normals.buffer, start(plane), pixels),
  );
  return { least: new Int16Array(normals.buffer, start(0), pixels), range, median, mean, deviation };
}

function summarise(images: Int16Array[], { least, range, median, mean, deviation }: ReturnType<typeof planesOf>): void {
  const sorted = new Int32Array(images.length);
  for (let pixel = 0; pixel < least.length; pixel++) {
    let count = 0;
    let sum = 0;
    let squares = 0;
    for (let image = 0; image < images.length; image++) {
      const value = images[image][pixel];
      if (value === NODATA) continue;
      let place = count++;
      for (; place > 0 && sorted[place - 1] > value; place--) sorted[place] = sorted[place - 1];
      sorted[place] = value;
      sum += value;
      squares += value * value;
    }
    const lowest = sorted[0];
    least[pixel] = count < MIN_BASELINE_YEARS ? NODATA : lowest;
    if (count < MIN_BASELINE_YEARS || sorted[count - 1] === lowest) continue;
    range[pixel] = sorted[count - 1] - lowest;
    const steps = STEPS_IN_RANGE / range[pixel];
    median[pixel] = sorted[(count - 1) >> 1] + sorted[count >> 1] - 2 * lowest;
    mean[pixel] = (sum / count - lowest) * steps + 0.5;
    deviation[pixel] = Math.sqrt((squares - (sum * sum) / count) / (count - 1)) * steps + 0.5;
  }
}

/** The normals of the blocks that `baseline` holds of each image's `smoothed` band. */
export function makeNormals(baseline: Packed[], block: Size): Uint8Array {
  const [blocks, pixels] = [baseline[0].spans.length, block.width * block.height];
  const normals = new Uint8Array(2 * PLANES * pixels * blocks + CHECKSUM_BYTES);
  sumsKernel().prepare(pixels, 0, 0);
  for (let at = 0; at < blocks; at++) {
    summarise(
      baseline.map((image) => unpack(image, at, block).slice()),
      planesOf(normals, at, pixels),
    );
  }
  return sealed(normals);
}
