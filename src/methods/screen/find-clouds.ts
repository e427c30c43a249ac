import { isObserved, SCALE, type Cube } from '../../raster/cube.js';

const MIN_DIP = 0.3 * SCALE;

/** For each composite from `from` on, the pixels whose observations lie far below those just before and after. */
export function findClouds({ width, height, days, values, flags }: Cube, from: number): Uint32Array[] {
  const cells = width * height;
  const isAbove = (cell: number, other: number): boolean =>
    isObserved(flags[other] ?? Infinity) && values[other] - values[cell] > MIN_DIP;
  return days.slice(from).map((_, at) => {
    const pixels: number[] = [];
    for (let pixel = 0, cell = (from + at) * cells; pixel < cells; pixel++, cell++) {
      if (isObserved(flags[cell]) && isAbove(cell, cell - cells) && isAbove(cell, cell + cells)) pixels.push(pixel);
    }
    return Uint32Array.from(pixels);
  });
}
