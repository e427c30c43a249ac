import { swtsa } from '../../../src/methods/swtsa/index.js';
import { Flag, isGap, isObserved, NODATA, SCALE } from '../../../src/raster/cube.js';
import { seededRandom } from '../../../src/util/random.js';
import { evenDays } from '../../support/series.js';

/** The paper's algorithm: raw values, and nothing added to the model. */
export const PLAIN = { seasonal: false, residuals: false };

/** A cube of `valueAt(x, y, t)`, under cloud wherever `hidden(x, y, t)`, and its truth. */
export function cubeOf({ width = 14, height = 11, count = 12, days = evenDays(count) }, valueAt, hidden = () => false) {
  const each = (get) =>
    days.flatMap((_, t) => Array.from({ length: width * height }, (_, at) => get(at % width, (at / width) | 0, t)));
  const truth = Int16Array.from(each((...at) => Math.round(SCALE * valueAt(...at))));
  const flags = Uint8Array.from(each((...at) => (hidden(...at) ? Flag.cloud : Flag.good)));
  const values = truth.map((value, cell) => (isObserved(flags[cell]) ? value : NODATA));
  return { width, height, days, perYear: 0, values, flags, truth };
}

/** A sum of `rank` outer products of random vectors, the first of them positive, plus noise. */
export function lowRank(seed, rank, noise = 0) {
  const { normal, uniform } = seededRandom(seed);
  const vector = (draw) => Array.from({ length: 200 }, draw);
  const terms = Array.from({ length: rank }, (_, term) =>
    [0, 1, 2].map(() => vector(term === 0 ? () => 0.7 + 0.1 * uniform() : () => 0.4 * (2 * uniform() - 1))),
  );
  return (x, y, t) => terms.reduce((sum, [u, v, w]) => sum + u[x] * v[y] * w[t], noise * normal());
}

export function atRandom(seed, share) {
  const { uniform } = seededRandom(seed);
  return () => uniform() < share;
}

/** Solve a copy of the cube. */
export function solve(cube, options = {}, task = { from: 0 }) {
  const copy = { ...cube, values: cube.values.slice() };
  return { ...copy, ...swtsa.complete(copy, task, options) };
}

/** The RMSE of the gaps from composite `from` on. NaN if there are none. */
export function gapError({ width, height, values, flags, truth }, from = 0) {
  const gaps = [...flags.keys()].filter((cell) => cell >= from * width * height && isGap(flags[cell]));
  return Math.sqrt(gaps.reduce((sum, cell) => sum + (values[cell] - truth[cell]) ** 2, 0) / gaps.length) / SCALE;
}

/** The first `count` composites. */
export function head(cube, count) {
  const [values, flags, truth] = [cube.values, cube.flags, cube.truth].map((cells) =>
    cells.slice(0, count * cube.width * cube.height),
  );
  return { ...cube, days: cube.days.slice(0, count), values, flags, truth };
}
