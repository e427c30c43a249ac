// The cloud screen on the real scenes in VERDURE_DATA, and its CPU time on one thread. Run `npm run build` first.
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSampleArea } from '../dist/evaluation/read.js';
import { discover } from '../dist/ingest/discovery/discover.js';
import { SettledYears } from '../dist/methods/settled-years.js';
import { findClouds } from '../dist/methods/screen/find-clouds.js';
import { screen } from '../dist/methods/screen/screening.js';
import { Flag, isObserved, NODATA, sliceOf } from '../dist/raster/cube.js';
import { resolveSettings } from '../dist/settings.js';
import { reconstructBlock } from '../dist/workers/reconstruct.js';
import { markdownTable } from './accuracy/scenes.js';

const SCENES = {
  'Mohinora, forest and grass': 'mohinora',
  'Garnica, cloudy forest': 'garnica',
  'Mato Grosso, two crops a year': 'mato-grosso',
};
const SIDE = 24;
const YEAR = 23;
const REVISE = resolveSettings().revise;

async function read(folder) {
  const { tiles } = await discover([join(process.env.VERDURE_DATA ?? '', folder)], { scratch: tmpdir() });
  const [{ grid }] = tiles;
  const region = { x: 0, y: 0, width: Math.min(SIDE, grid.width), height: Math.min(SIDE, grid.height) };
  return readSampleArea({ ...tiles[0], region });
}

/** A cube of other dimensions, whose cell (t, y, x) is `cellOf(t, y, x)` of the given one. */
function rearranged(cube, { width = cube.width, height = cube.height, days = cube.days }, cellOf) {
  const cells = Uint32Array.from({ length: days.length * width * height }, (_, cell) =>
    cellOf(Math.floor(cell / width / height), Math.floor(cell / width) % height, cell % width),
  );
  const [values, flags] = [
    Int16Array.from(cells, (at) => cube.values[at]),
    Uint8Array.from(cells, (at) => cube.flags[at]),
  ];
  return { width, height, days, perYear: cube.perYear, values, flags };
}

const cellIn = ({ width, height }, t, y, x) => (t * height + (y % height)) * width + (x % width);
const dateOf = ({ width, height }, cell) => Math.floor(cell / width / height);

function dimmed(cube, isDimmed, factor) {
  const dim = (value, cell) => (value !== NODATA && isDimmed(dateOf(cube, cell)) ? factor * value : value);
  return { ...cube, values: cube.values.map(dim) };
}

/** The flags that come of screening each pixel as a point, with no neighbours. */
function screenPoints(cube) {
  const flags = cube.flags.slice();
  const pixels = cube.width * cube.height;
  for (let pixel = 0; pixel < pixels; pixel++) {
    const point = rearranged(cube, { width: 1, height: 1 }, (t) => t * pixels + pixel);
    screen(point).flags.forEach((flag, t) => (flags[t * pixels + pixel] = flag));
  }
  return { flags };
}

/** The flags of the last year, each composite judged live when it is `age` composites old. */
const screenLive = (age) => (cube) => {
  const [flags, pixels] = [cube.flags.slice(), cube.width * cube.height];
  for (let t = cube.days.length - YEAR - REVISE; t < cube.days.length - REVISE; t++) {
    const from = t + age - REVISE;
    const window = sliceOf(cube, 0, t + age + 1);
    const found = findClouds(window, from, SettledYears.before(window, from));
    for (const pixel of found[t - from]) flags[t * pixels + pixel] = Flag.screened;
  }
  return { flags };
};
const isLive =
  ({ days }) =>
  (t) =>
    t >= days.length - YEAR - REVISE && t < days.length - REVISE;

/** The share of the good observations on the counted dates that is taken for cloud. */
function replaced(cube, isCounted, judge = screen) {
  const { flags } = judge(cube);
  const counted = flags.filter((_, cell) => cube.flags[cell] === Flag.good && isCounted(dateOf(cube, cell)));
  return `${((100 * counted.filter((flag) => flag === Flag.screened).length) / counted.length).toFixed(1)} %`;
}

const always = () => true;
const eighth = (t) => t % 8 === 3;
const CASES = {
  untouched: (cube) => replaced(cube, always),
  'untouched, as points': (cube) => replaced(cube, always, screenPoints),
  'untouched, one year alone': (cube) =>
    replaced(
      rearranged(cube, { days: cube.days.slice(2 * YEAR, 3 * YEAR) }, (t, y, x) => cellIn(cube, t + 2 * YEAR, y, x)),
      always,
    ),
  'untouched, live, as first published': (cube) => replaced(cube, isLive(cube), screenLive(0)),
  'untouched, live, when final': (cube) => replaced(cube, isLive(cube), screenLive(REVISE)),
  'lowered by 40 % for the last 30 composites': (cube) => {
    const isLate = (t) => t >= cube.days.length - 30;
    return replaced(dimmed(cube, isLate, 0.6), isLate);
  },
  'every eighth date lowered by 20 %': (cube) => replaced(dimmed(cube, eighth, 0.8), eighth),
  'every eighth date lowered by 60 %': (cube) => replaced(dimmed(cube, eighth, 0.4), eighth),
  'the same, live, as first published': (cube) =>
    replaced(dimmed(cube, eighth, 0.4), (t) => eighth(t) && isLive(cube)(t), screenLive(0)),
  'the same, as points': (cube) => replaced(dimmed(cube, eighth, 0.4), eighth, screenPoints),
};

function leastMilliseconds(work, runs) {
  const times = Array.from({ length: runs }, () => {
    const before = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1e3;
  });
  return Math.min(...times).toFixed(0);
}

/** A block of ten years, tiled from the scene, as an archive and as a live update. */
function timings(scene) {
  const days = scene.days.slice(0, 10 * YEAR);
  const cube = rearranged(scene, { width: 128, height: 128, days }, (t, y, x) => cellIn(scene, t, y, x));
  cube.values = cube.values.map((value, cell) => (isObserved(cube.flags[cell]) ? value : NODATA));
  const settings = resolveSettings();
  const live = days.length - 1 - settings.revise;
  const cases = [
    ['archive', 0],
    ['live update that learns the seasons', live],
    ['live update that holds them', live],
  ];
  let last;
  return cases.map(([name, from], at) => {
    const [carried, lessons] = [last?.carried, at === 2 ? last.lessons : undefined];
    const targets = [...days.keys()].slice(from);
    const task = { from, changedFrom: from && days.length - 1, targets, settings, seed: 0, carried, lessons };
    const runs = from ? 10 : 2;
    const whole = leastMilliseconds(() => (last = reconstructBlock(cube, task)), runs);
    return [
      name,
      leastMilliseconds(() => findClouds(cube, from, SettledYears.before(cube, from, lessons)), runs),
      whole,
    ];
  });
}

const cubes = await Promise.all(Object.values(SCENES).map(read));
const rows = Object.entries(CASES).map(([name, measure]) => [name, ...cubes.map(measure)]);
console.log(markdownTable(['good observations taken for cloud', ...Object.keys(SCENES)], rows));
console.log(`\n${cpus()[0].model}, Node ${process.version}\n`);
console.log(markdownTable(['ms of CPU', 'screen', 'screen, fill, smooth and detect'], timings(cubes[1])));
