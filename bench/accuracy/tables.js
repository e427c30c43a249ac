// The tables that come from `verdure evaluate`, each followed by its commands.
import { METHODS } from '#dist/methods/registry.js';
import { evaluate, markdownTable, SCENES } from './scenes.js';

/** Chu et al.'s MAE under their reference-curve protocol. */
const CHU = { 'st-tensor': 0.012, stsg: 0.016, 'savitzky-golay': 0.02, idr: 0.02, hants: 0.022, whittaker: 0.026 };
const NAMES = METHODS.map(({ name }) => name);
const TENSOR = ['st-tensor', 'swtsa', 'ensemble'];
/** Besides the default of 2. */
const LAMBDAS = [0.3, 10, 100, 1e4, 1e6].map((lambda) => `whittaker:lambda=${lambda}`);
/** ST-Tensor without Verdure's additions: a start that knows nothing of seasons, and a slow, exact solve. */
const PLAIN = 'start=mean,beta=0.1,growth=1.2,refresh=1';
/** SWTSA as its paper has it: three raw images a window, ranks 3x5x5, and nothing added to the Tucker model. */
const PLAIN_SWTSA = 'window=3,lookAhead=false,seasonal=false,residuals=false,rowRank=5,columnRank=5';
/** The scenes with both quality flags and many years, which the paper's experiments need. */
const LONG = ['Garnica', 'Mohinora'];

const repeat = (flag, values) => values.flatMap((value) => [flag, value]);
const SAMPLED = ['--windows', 'AREAS'];
/** The protocols that the overall MAE is taken over. */
const RANKED = [...SAMPLED, ...repeat('--protocol', ['clouds', 'random', 'gaps'])];
const UNSCREENED = ['--screen', 'off'];
const figure = (value) => value.toFixed(4);
const overall = ({ ranking }, name) => ranking.standings.find(({ method }) => method === name).mae;
const scoreOf = ({ scores }, name) => scores.find(({ method }) => method === name);

/** Runs that differ only in their scene share one command. */
function withCommands(table, ...runs) {
  const commands = new Set(runs.flat().map(({ command }) => command));
  return [table, '', '```sh', ...commands, '```'].join('\n');
}

/** Every method on every scene. One set of runs gives three tables. */
export function methods() {
  const runs = SCENES.map((scene) => evaluate(scene, [...RANKED, ...UNSCREENED, '--protocol', 'reference']));
  const screened = SCENES.map((scene) => evaluate(scene, [...RANKED, '--method', TENSOR.join()]));
  const sweeps = SCENES.map((scene) => evaluate(scene, [...RANKED, ...UNSCREENED, ...repeat('--method', LAMBDAS)]));
  const plain = { 'st-tensor, plain': `st-tensor:${PLAIN}`, 'swtsa, plain': `swtsa:${PLAIN_SWTSA}` };
  const plainRuns = SCENES.map((scene) =>
    evaluate(scene, [...RANKED, ...UNSCREENED, ...repeat('--method', Object.values(plain))]),
  );
  const tuned = sweeps.map(({ ranking }, at) => Math.min(ranking.standings[0].mae, overall(runs[at], 'whittaker')));
  const byScene = markdownTable(
    ['overall MAE', ...SCENES],
    [
      ...TENSOR.map((name) => [`${name}, screen on`, ...screened.map((run) => figure(overall(run, name)))]),
      ...NAMES.map((name) => [name, ...runs.map((run) => figure(overall(run, name)))]),
      ['whittaker, best lambda', ...tuned.map(figure)],
      ...Object.entries(plain).map(([title, label]) => [title, ...plainRuns.map((run) => figure(overall(run, label)))]),
    ],
  );

  const hidden = runs[0].scenarios.filter(({ protocol }) => RANKED.includes(protocol));
  const byScenario = markdownTable(
    ['MAE on Garnica', ...hidden.map(({ name }) => name)],
    [
      ...NAMES.map((name) => [name, ...hidden.map((scenario) => figure(scoreOf(scenario, name).mae))]),
      ['ST-Tensor in the paper', ...hidden.map(({ protocol }) => (protocol === 'clouds' ? '' : '0.02 to 0.035'))],
    ],
  );

  const references = LONG.map((_, at) => runs[at].scenarios.find(({ protocol }) => protocol === 'reference'));
  const reference = markdownTable(
    ['MAE', 'what is scored', 'paper', ...LONG],
    NAMES.map((name) => [
      name,
      scoreOf(references[0], name).scored,
      CHU[name]?.toFixed(3) ?? '',
      ...references.map((scenario) => figure(scoreOf(scenario, name).mae)),
    ]),
  );
  return { scenes: withCommands(byScene, runs, screened, sweeps, plainRuns), scenarios: byScenario, reference };
}

/** Whole curves under cloud that no flag marks: with and without the screen, and the rival at its best lambda. */
export function missed() {
  const run = (...flags) => SCENES.map((scene) => evaluate(scene, [...SAMPLED, '--protocol', 'missed', ...flags]));
  const on = run('--method', [...TENSOR, 'stsg', 'upper-whittaker'].join());
  const off = run('--method', 'st-tensor', ...UNSCREENED);
  const sweeps = run(
    ...repeat(
      '--method',
      [0.03, 0.1, 1, 5, 30].map((lambda) => `upper-whittaker:lambda=${lambda}`),
    ),
  );
  const row = (title, runs, name = title) => [title, ...runs.map((one) => figure(overall(one, name)))];
  const tuned = sweeps.map(({ ranking }, at) => Math.min(ranking.standings[0].mae, overall(on[at], 'upper-whittaker')));
  const rows = [
    ...[...TENSOR, 'stsg'].map((name) => row(name, on)),
    row('st-tensor, screen off', off, 'st-tensor'),
    row('upper-whittaker', on),
    ['upper-whittaker, best lambda', ...tuned.map(figure)],
  ];
  return { missed: withCommands(markdownTable(['MAE', ...SCENES], rows), on, off, sweeps) };
}

/** `variants` maps a row's title to the options of st-tensor. The screen is off, so that only the method is tested. */
function ablation(variants, protocols, flags = []) {
  const labels = Object.values(variants).map((options) => ['st-tensor', options].filter(Boolean).join(':'));
  const runs = LONG.map((scene) =>
    evaluate(scene, [...repeat('--protocol', protocols), ...flags, ...UNSCREENED, ...repeat('--method', labels)]),
  );
  const rows = runs.flatMap(({ scenarios }, run) =>
    Object.keys(variants).map((title, at) => [
      `${LONG[run]}, ${title}`,
      ...scenarios.map(({ scores }) => figure(scores[at].mae)),
    ]),
  );
  return withCommands(markdownTable(['MAE', ...runs[0].scenarios.map(({ name }) => name)], rows), runs);
}

export function folding() {
  const variants = {
    folded: '',
    unfolded: 'folded=false',
    'plain, folded': PLAIN,
    'plain, unfolded': `${PLAIN},folded=false`,
  };
  return { folding: ablation(variants, ['clouds', 'random:25,80', 'gaps']) };
}

export function patches() {
  const variants = Object.fromEntries([4, 6, 8, 12, 16].map((side) => [`${side} x ${side}`, `patch=${side}`]));
  return {
    patches: ablation(
      variants,
      ['clouds', 'random:50', 'gaps:6', 'reference'],
      ['--window-size', '48', '--windows', '4'],
    ),
  };
}

export function weights() {
  const variants = {
    adaptive: '',
    equal: 'weights=equal',
    'plain, adaptive': PLAIN,
    'plain, equal': `${PLAIN},weights=equal`,
  };
  return { weights: ablation(variants, ['clouds', 'random:50', 'gaps:6', 'reference']) };
}
