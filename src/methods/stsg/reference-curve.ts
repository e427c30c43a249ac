import { Flag, type Cube } from '../../raster/cube.js';

/**
 * A pixel's mean good observation in each season, in stored units. Season 0 is that of the cube's first composite.
 * A season with fewer than `minYears` of them is interpolated, across the year's end too.
 * Returns undefined if fewer than `minSeasons` seasons have that many.
 */
export function referenceCurve(cube: Cube, pixel: number, minYears = 1, minSeasons = 1): Float64Array | undefined {
  const { perYear, values, flags } = cube;
  const pixels = cube.width * cube.height;
  const curve = new Float64Array(perYear);
  const known: number[] = [];
  for (let season = 0; season < perYear; season++) {
    let sum = 0;
    let count = 0;
    for (let cell = season * pixels + pixel; cell < flags.length; cell += perYear * pixels) {
      if (flags[cell] !== Flag.good) continue;
      sum += values[cell];
      count++;
    }
    if (count < minYears) continue;
    curve[season] = sum / count;
    known.push(season);
  }
  if (known.length === 0 || known.length < minSeasons) return undefined;

  known.forEach((last, at) => {
    const next = known.at(at + 1) ?? known[0] + perYear;
    const rise = curve[next % perYear] - curve[last];
    for (let season = last + 1; season < next; season++) {
      curve[season % perYear] = curve[last] + (rise * (season - last)) / (next - last);
    }
  });
  return curve;
}
