// Prints the alert tables of docs/benchmarks/: node bench/alerts.js [labelled] [labelled-nrt] [sinop] [mohinora] [cost]
import { hashToUnit } from '../dist/util/random.js';
import { markdownTable } from './accuracy/scenes.js';
import { detectionCost, droughtCost } from './alerts/cost.js';
import { nrtRows, verdureRows } from './alerts/labelled.js';
import { dataFolder, labelSinop, readScene } from './alerts/scenes.js';
import { runTrials } from './alerts/trials.js';

const YEAR = 23;
const DROPS = [0.05, 0.1, 0.2, 0.3];
/** A drop is found if the alarm comes with it or in the next 11 composites. */
const DEADLINE = 12;

const percent = (count, total) => `${((100 * count) / total).toFixed(1)} %`;
const share = (items, test) => percent(items.filter(test).length, items.length);
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** One-year trials that start every `step` composites from the date `first`, and end by the date `last`. */
function trialsOf({ dates, width, height }, first, last, step) {
  const trials = [];
  for (let start = dates.indexOf(first); dates[start + YEAR - 1] <= last; start += step) {
    // Squares of 4 x 4 pixels drop together, early enough that the deadline falls within the trial.
    const onsetOf = (_, pixel) =>
      start + Math.floor((YEAR - DEADLINE + 1) * hashToUnit(start, (pixel % width) >> 2, (pixel / width) >> 2));
    trials.push({ start, end: start + YEAR, onsets: Array.from({ length: width * height }, onsetOf) });
  }
  return trials;
}

async function sinop() {
  const cube = await readScene(dataFolder('sinop'));
  const { cleared, standing } = labelSinop(cube);
  const rows = runTrials(cube, trialsOf(cube, '2003-08-29', '2015-12-31', YEAR), [0]).map(({ name, alarms }) => {
    const found = cleared.map((pixel) => alarms[0][0][pixel]).filter((t) => t >= 0);
    const everAlarmed = share(standing, (pixel) => alarms.some(([year]) => year[pixel] >= 0));
    return [name, percent(found.length, cleared.length), cube.dates[median(found)] ?? '', everAlarmed];
  });
  const header = [
    'monitor',
    `${cleared.length} cleared: found`,
    'median date',
    `${standing.length} standing: ever alarmed`,
  ];
  return markdownTable(header, rows);
}

async function mohinora() {
  const cube = await readScene(dataFolder('mohinora'));
  const trials = trialsOf(cube, '2007-01-01', '2024-12-31', 35);
  const rows = runTrials(cube, trials, [0, ...DROPS]).map(({ name, alarms }) => {
    const cells = DROPS.map((_, drop) => {
      const delays = trials.flatMap(({ onsets }, at) => alarms[at][drop + 1].map((t, pixel) => t - onsets[pixel]));
      const found = delays.filter((delay) => delay >= 0 && delay < DEADLINE);
      return `${percent(found.length, delays.length)}, ${median(found) ?? '-'}`;
    });
    const untouched = alarms.flatMap(([none]) => none);
    return [name, ...cells, share(untouched, (t) => t >= 0)];
  });
  return markdownTable(['monitor', ...DROPS.map((drop) => `drop of ${drop}`), 'no drop'], rows);
}

/** Peak memory never falls, so the case that needs less memory runs first. */
const cost = () => markdownTable(['work', 'cost'], [...detectionCost(), droughtCost(0.8), droughtCost(0.3)]);

const LABELLED = ['set', 'monitor', 'found', 'median delay', 'false losses', 'provisional losses', 'provisional gains'];

const SECTIONS = {
  cost,
  labelled: async () => markdownTable(LABELLED, await verdureRows()),
  'labelled-nrt': async () => markdownTable(LABELLED, await nrtRows()),
  sinop,
  mohinora,
};
const wanted = process.argv.slice(2);
for (const [name, table] of Object.entries(SECTIONS)) {
  if (wanted.length === 0 || wanted.includes(name)) console.log(`${name}\n\n${await table()}\n`);
}
