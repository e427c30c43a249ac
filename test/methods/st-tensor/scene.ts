import { Flag, isGap, isObserved, NODATA, SCALE } from '../../../src/raster/cube.js';
import { seededRandom } from '../../../src/util/random.js';

const SCATTERED = [Flag.cloud, Flag.cloud, Flag.snow, Flag.missing, Flag.marginal];

/** Two land covers with wet and dry years, mixed differently in each pixel. `flagAt` may overrule any cell's flag. */
export function mixedScene({ width = 8, height = 8, length = 115, perYear = 23, noise = 0.01, seed = 1, flagAt } = {}) {
  const random = seededRandom(seed);
  const cells = width * height;
  const shares = Array.from({ length: cells }, random.uniform);
  const vigour = Array.from({ length: Math.ceil(length / perYear) }, () => 0.7 + 0.6 * random.uniform());
  const truth = new Int16Array(cells * length);
  const flags = new Uint8Array(truth.length);
  for (let cell = 0; cell < truth.length; cell++) {
    const [pixel, t] = [cell % cells, Math.floor(cell / cells)];
    const phase = (2 * Math.PI * t) / perYear;
    const crop = 0.2 + 0.5 * vigour[Math.floor(t / perYear)] * Math.exp(2 * (Math.cos(phase - 3) - 1));
    const forest = 0.7 + 0.1 * Math.cos(phase - 4);
    truth[cell] = SCALE * (shares[pixel] * crop + (1 - shares[pixel]) * forest + noise * random.normal());
    const drawn = SCATTERED[random.below(16)] ?? Flag.good;
    flags[cell] = flagAt?.(pixel % width, Math.floor(pixel / width), t) ?? drawn;
  }
  const values = truth.map((value, cell) => (isObserved(flags[cell]) ? value : NODATA));
  const days = Array.from({ length }, (_, t) => (t * 368) / perYear);
  return { cube: { width, height, days, perYear, values, flags }, truth };
}

/** Composites `start` to `end`, sharing the cube's memory. */
export function windowOf(cube, start, end) {
  const [first, last] = [start, end].map((t) => t * cube.width * cube.height);
  const [values, flags] = [cube.values.subarray(first, last), cube.flags.subarray(first, last)];
  return { ...cube, days: cube.days.slice(start, end), values, flags };
}

/** The errors, in index units, in the gaps from composite `from` on. */
export function gapErrors({ width, height, values, flags }, truth, from = 0) {
  const gaps = [...flags.keys()].filter((cell) => cell >= from * width * height && isGap(flags[cell]));
  return gaps.map((cell) => Math.abs(values[cell] - truth[cell]) / SCALE);
}

export const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
