// The tables that `verdure evaluate` does not print: the live error beside hindsight, and the uncertainty's coverage.
import { withInputs } from '#dist/cli/inputs.js';
import { estimate, onCalendarOf } from '#dist/evaluation/estimate.js';
import { hideNewest } from '#dist/evaluation/hide.js';
import { firstPublished } from '#dist/evaluation/live.js';
import { addTally, compare, emptyTally, maeOf } from '#dist/evaluation/metrics.js';
import { readSampleArea } from '#dist/evaluation/read.js';
import { methodNamed } from '#dist/methods/registry.js';
import { seasonOf } from '#dist/methods/uncertainty/deviations.js';
import { Flag, isObserved, NODATA, SCALE } from '#dist/raster/cube.js';
import { resolveSettings } from '#dist/settings.js';
import { seededRandom } from '#dist/util/random.js';
import { reconstructBlock } from '#dist/workers/reconstruct.js';
import { AREAS, evaluate, folderOf, markdownTable, SCENES } from './scenes.js';

const LIVE_METHODS = ['st-tensor', 'swtsa', 'ensemble', 'stsg', 'linear', 'hants', 'upper-whittaker'];
/** Three years, so that the dates hidden are not one year's luck. */
const LIVE_IMAGES = 69;
/** The seasons, of 23, that are hidden in every year, and the first of them in each trial. */
const [UNSEEN, STARTS] = [
  [3, 10],
  [0, 6, 12, 18],
];

/** `count` sample areas of a scene, as `evaluate` picks them. */
function areasOf(scene, count) {
  const { sample } = evaluate(scene, ['--protocol', 'gaps:2', '--method', 'linear', '--windows', `${count}`]);
  return withInputs([folderOf(scene)], {}, ({ tiles }) =>
    Promise.all(sample.windows.map((region) => readSampleArea({ ...tiles[0], region }))),
  );
}

/** The same hidden cells, filled as first published and with hindsight. */
export async function live() {
  const columns = [];
  for (const scene of SCENES) {
    const areas = await areasOf(scene, AREAS[scene]);
    const problems = areas.map((cube, at) => hideNewest(cube, seededRandom(at + 1), LIVE_IMAGES));
    const maeBy = (fill) => {
      const total = emptyTally();
      for (const { cube, truth } of problems) {
        addTally(total, compare(truth, fill({ cube, truth }), cube.width * cube.height, 0.5).tally);
      }
      return maeOf(total).toFixed(4);
    };
    columns.push(
      LIVE_METHODS.map((name) => {
        const recipe = { method: methodNamed(name), options: {}, screen: name !== 'upper-whittaker' };
        const hindsight = maeBy(({ cube }) => estimate(cube, recipe, 'filled'));
        return `${maeBy((problem) => firstPublished(problem, recipe))} (${hindsight})`;
      }),
    );
  }
  const rows = LIVE_METHODS.map((name, at) => [name, ...columns.map((column) => column[at])]);
  return { live: markdownTable(['live MAE (with hindsight)', ...SCENES], rows) };
}

/** The error and the stated deviation of each good observation that `isHidden` selects. */
function errorsUnder(original, isHidden) {
  const pixels = original.width * original.height;
  const hidden = (cell) => isObserved(original.flags[cell]) && isHidden(Math.floor(cell / pixels));
  const values = original.values.map((value, cell) => (hidden(cell) ? NODATA : value));
  const flags = original.flags.map((flag, cell) => (hidden(cell) ? Flag.cloud : flag));
  const targets = [...original.days.keys()];
  const task = { from: 0, changedFrom: 0, targets, settings: resolveSettings(), seed: 0 };
  const { bandsAt } = reconstructBlock({ ...original, values, flags }, task);
  return targets.filter(isHidden).flatMap((t) => {
    const { filled, uncertainty } = bandsAt(t);
    return [...filled.keys()]
      .filter((pixel) => original.flags[t * pixels + pixel] === Flag.good && filled[pixel] !== NODATA)
      .map((pixel) => [Math.abs(filled[pixel] - original.values[t * pixels + pixel]), uncertainty[pixel]]);
  });
}

/** How often the default method's 90 % interval holds a hidden observation. */
export async function uncertainty() {
  const rows = [];
  for (const scene of SCENES) {
    const areas = await areasOf(scene, scene === 'Central America' ? 16 : 1);
    const cubes = areas.map((cube) => onCalendarOf(methodNamed('st-tensor'), cube).cube);
    const trials = [
      cubes.flatMap((cube, at) => errorsUnder(cube, (t) => (t + at) % 7 === 3)),
      ...UNSEEN.map((length) =>
        cubes.flatMap((cube) =>
          STARTS.flatMap((start) => errorsUnder(cube, (t) => (seasonOf(cube.days[t]) + 23 - start) % 23 < length)),
        ),
      ),
    ];
    const summary = (pairs) => {
      const mean = (term) => pairs.reduce((sum, pair) => sum + term(...pair), 0) / pairs.length;
      const covered = mean((error, deviation) => error <= 1.645 * deviation);
      return `${(100 * covered).toFixed(0)} % (${mean((_, deviation) => deviation / SCALE).toFixed(3)})`;
    };
    rows.push([scene, ...trials.map(summary)]);
  }
  const header = ['covered (mean deviation)', 'every 7th image', ...UNSEEN.map((length) => `${length} seasons unseen`)];
  return { uncertainty: markdownTable(header, rows) };
}
