import { Flag, NODATA, type Cube } from '../raster/cube.js';

/** A pixel with no observation in the window, and why. */
export interface Unseen {
  pixel: number;
  flag: typeof Flag.water | typeof Flag.neverClear;
}

/** Find the pixels that cannot be filled, and drop any estimates they kept from observations now out of the window. */
export function clearUnseen({ width, height, values, flags }: Cube): Unseen[] {
  const cells = width * height;
  const pixels = everyPixel(cells);
  const obscured = new Uint8Array(cells);
  let count = cells;
  for (let start = flags.length - cells; start >= 0 && count > 0; start -= cells) {
    count = keepUnseen(flags.subarray(start), pixels, count, obscured);
  }
  for (let start = 0; start < values.length && count > 0; start += cells) clear(values, start, pixels, count);
  return Array.from(pixels.subarray(0, count), (pixel) => ({
    pixel,
    flag: obscured[pixel] ? Flag.neverClear : Flag.water,
  }));
}

function everyPixel(cells: number): Int32Array {
  const pixels = new Int32Array(cells);
  for (let pixel = 0; pixel < cells; pixel++) pixels[pixel] = pixel;
  return pixels;
}

/** Move those of the first `count` pixels that are not observed here to the front, and return how many they are. */
function keepUnseen(flags: Uint8Array, pixels: Int32Array, count: number, obscured: Uint8Array): number {
  const { marginal, missing } = Flag;
  let kept = 0;
  for (let at = 0; at < count; at++) {
    const pixel = pixels[at];
    if (flags[pixel] <= marginal) continue;
    if (flags[pixel] < missing) obscured[pixel] = 1;
    pixels[kept++] = pixel;
  }
  return kept;
}

function clear(values: Int16Array, start: number, pixels: Int32Array, count: number): void {
  for (let at = 0; at < count; at++) values[start + pixels[at]] = NODATA;
}
