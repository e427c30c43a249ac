// Compares one slide with a fresh masked Tucker fit by TensorLy, with the same window, ranks and hidden pixels.
import { swtsa } from '#dist/methods/swtsa/index.js';
import { resolveOptions } from '#dist/util/option-specs.js';
import { markdownTable } from '../accuracy/scenes.js';
import { fillByPeer, PLAIN, ranked, readTura, score, streamOf } from './tura.js';

const TRIALS = 12;
const SETTINGS = {
  'defaults: window 24, 3x10x10': {},
  'the same, `residuals=false`': { residuals: false },
  'plain: window 3, 3x5x5': { ...PLAIN, ...ranked('3x5x5') },
  'plain: window 3, 3x10x10': PLAIN,
};

/** Slide along all the scenes. At each target, time one more slide from the same model with pixels hidden. */
function slideTo(cube, targets, trialAt, options) {
  const result = { seconds: 0, images: [] };
  let model;
  for (const t of cube.days.keys()) {
    const task = { from: t, warm: model && { model, changedFrom: t } };
    if (targets.includes(t)) {
      const trial = trialAt(t);
      const before = process.cpuUsage();
      swtsa.complete(trial, task, options);
      const { user, system } = process.cpuUsage(before);
      result.seconds += (user + system) / 1e6;
      result.images.push(trial.newest);
    }
    ({ model } = swtsa.complete(streamOf(cube, upTo(t)), task, options));
  }
  return result;
}

const upTo = (t) => [...Array(t + 1).keys()];

/** A Markdown table, and whether every slide took a fifth of TensorLy's CPU or less with no higher error. */
export async function slideTable() {
  const { cube, clear, clouds } = await readTura();
  const targets = [...clear.keys()].filter((t) => clear[t] > 0.7).slice(-TRIALS);
  const trialAt = (t) => streamOf(cube, upTo(t), clouds[Math.floor((targets.indexOf(t) * clouds.length) / TRIALS)]);
  const streams = targets.map(trialAt);
  const results = Object.entries(SETTINGS).map(([title, given]) => {
    const options = resolveOptions('swtsa', swtsa.options, given);
    const [ours, theirs] = [slideTo(cube, targets, trialAt, options), fillByPeer(streams, 'tucker', options)].map(
      ({ seconds, images }) => ({ ms: (1000 * seconds) / TRIALS, rmse: score(streams, images).rmse }),
    );
    return { title, ours, theirs };
  });
  const rows = results.map(({ title, ours, theirs }) => [
    title,
    ...[ours.ms, theirs.ms, theirs.ms / ours.ms].map((figure) => figure.toFixed(1)),
    ...[ours.rmse, theirs.rmse].map((figure) => figure.toFixed(4)),
  ]);
  return {
    table: markdownTable(['settings', 'slide, ms', 'TensorLy, ms', 'ratio', 'slide RMSE', 'TensorLy RMSE'], rows),
    met: results.every(({ ours, theirs }) => 5 * ours.ms <= theirs.ms && ours.rmse <= theirs.rmse),
  };
}
