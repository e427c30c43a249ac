import { expect, it } from 'vitest';
import { countGaps, possibleWater } from '../../src/methods/plane-scans.js';
import { Flag, isObserved, NODATA } from '../../src/raster/cube.js';
import { seededRandom } from '../../src/util/random.js';

const [LENGTH, LAND_SUM] = [30, 4000];

function randomCube(width: number, height: number, negativeShare: number) {
  const { uniform: random } = seededRandom(width);
  const flags = Uint8Array.from({ length: width * height * LENGTH }, () => Math.floor(8 * random() ** 4));
  const observation = () => (random() < negativeShare ? -300 : 700 * Math.floor(9 * random()));
  const values = Int16Array.from(flags, (flag) => (isObserved(flag) ? observation() : random() < 0.5 ? NODATA : -500));
  return { width, height, perYear: 23, days: Array.from({ length: LENGTH }, (_, t) => 16 * t), values, flags };
}

/** Whether, going backwards, a negative observation comes before land is shown by composite `from`. */
function meetsNegative({ width, height, values, flags }, pixel: number, from: number): boolean {
  for (let t = LENGTH - 1, run = 0; t >= 0; t--) {
    const cell = t * width * height + pixel;
    if (!isObserved(flags[cell])) continue;
    if (values[cell] < 0) return true;
    run = values[cell] === 0 ? 0 : run + Math.min(values[cell], LAND_SUM / 2);
    if (run >= LAND_SUM && t <= from) return false;
  }
  return false;
}

it.each([
  [1, 1, 0, 0.5],
  [5, 3, 0, 0.03],
  [37, 31, 0, 0.03],
  [37, 31, 23, 0.1],
  [64, 16, 29, 0.2],
])('finds all possible water of %i x %i pixels from composite %i on, and little else', (width, height, from, share) => {
  const cube = randomCube(width, height, share);
  const expected = [...Array(width * height).keys()].filter((pixel) => meetsNegative(cube, pixel, from));
  const found = possibleWater(cube, from, LAND_SUM);
  expect(expected).not.toEqual([]);
  expect(found.filter((pixel) => meetsNegative(cube, pixel, from))).toEqual(expected);
  expect(found.length - expected.length).toBeLessThanOrEqual((width * height) / 128);
});

it.each([0, 17, LENGTH])('counts the gaps, and the empty ones, from composite %i on', (from) => {
  const cube = randomCube(7, 5, 0.1);
  const gaps = cube.values.filter((_, cell) => cell >= from * 35 && cube.flags[cell] > Flag.marginal);
  expect(countGaps(cube, from)).toEqual({ gaps: gaps.length, empty: gaps.filter((value) => value === NODATA).length });
});
