// Checks the baselines and the metrics against independent programs, on real series.
import { join } from 'node:path';
import { withInputs } from '#dist/cli/inputs.js';
import { estimate } from '#dist/evaluation/estimate.js';
import { hideAtRandom } from '#dist/evaluation/hide.js';
import { compare, metricsOf } from '#dist/evaluation/metrics.js';
import { readSampleArea } from '#dist/evaluation/read.js';
import { savitzkyGolay } from '#dist/methods/savitzky-golay.js';
import { whittaker } from '#dist/methods/whittaker.js';
import { NODATA, SCALE } from '#dist/raster/cube.js';
import { seededRandom } from '#dist/util/random.js';
import { runPeer } from '../peers.js';
import { folderOf, markdownTable } from './scenes.js';

const PEERS = ['whittaker-eilers==0.2.0', 'scikit-learn', 'scipy'];
const REGION = { x: 0, y: 0, width: 20, height: 20 };
const PIXELS = REGION.width * REGION.height;
const [LAMBDA, THRESHOLD] = [2, 0.6];
/** Verdure rounds its curves to 0.0001, so they may differ by half of that. */
const ROUNDING = 0.5001 / SCALE;

const byPixel = (cube) =>
  Array.from({ length: PIXELS }, (_, pixel) => [...cube.filter((_, cell) => cell % PIXELS === pixel)]);
const clamp = (value) => Math.max(-SCALE, Math.min(SCALE, value));

/** A row of the table. It throws if ours and theirs differ by more than `allowed`. */
function agreement(title, ours, theirs, allowed) {
  const largest = ours.reduce((most, value, at) => Math.max(most, Math.abs(value - theirs[at])), 0);
  if (!(largest <= allowed)) throw new Error(`${title}: they differ by ${largest}.`);
  return [title, ours.length.toLocaleString('en'), largest.toExponential(0)];
}

async function check(scene) {
  const original = await withInputs([folderOf(scene)], {}, ({ tiles }) =>
    readSampleArea({ ...tiles[0], region: REGION }),
  );
  const { cube, truth } = hideAtRandom(original, seededRandom(1), 25);
  const estimates = estimate(cube, { method: whittaker, options: {}, screen: false }, 'filled');
  const flags = byPixel(cube.flags);
  const scored = (values) => [...values.filter((_, cell) => truth[cell] !== NODATA)];
  const peer = runPeer(join(import.meta.dirname, 'oracles.py'), PEERS, {
    pixels: byPixel(cube.values).map((values, pixel) => ({ values, flags: flags[pixel] })),
    times: cube.perYear > 0 ? undefined : cube.days.map((day) => (day - cube.days[0]) / 16),
    ...{ lambda: LAMBDA, threshold: THRESHOLD, truth: scored(truth), estimates: scored(estimates) },
  });

  const curves = (title, ours, theirs) =>
    agreement(
      title,
      ...[byPixel(ours), theirs].map((all) => all.flat().map((value) => clamp(value) / SCALE)),
      ROUNDING,
    );
  const metrics = metricsOf(compare(truth, estimates, PIXELS, THRESHOLD).tally, THRESHOLD);
  const stats = Object.keys(peer.metrics).map((name) => metrics[name]);
  const plainFilter = savitzkyGolay.curves(cube, { trendDegree: 6, iterations: 0 });
  return [
    curves(`Whittaker beside whittaker-eilers, ${scene}`, whittaker.curves(cube, { lambda: LAMBDA }), peer.whittaker),
    // SciPy's filter knows only even dates.
    cube.perYear > 0 && curves(`One Savitzky-Golay pass beside SciPy, ${scene}`, plainFilter, peer.savitzkyGolay),
    agreement(`Metrics beside scikit-learn and NumPy, ${scene}`, stats, Object.values(peer.metrics), 1e-9),
  ].filter(Boolean);
}

export async function oracles() {
  return markdownTable(
    ['check', 'values', 'largest difference'],
    [...(await check('Garnica')), ...(await check('Tura'))],
  );
}
