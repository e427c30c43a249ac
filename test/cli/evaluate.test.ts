import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { METHODS } from '../../src/methods/registry.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { writeSimulatedScene } from '../../src/simulation/scenes.js';
import { run, tryVerdure, verdure } from '../support/cli.js';
import { DATA, needData, needProgram } from '../support/environment.js';

const root = mkdtempSync(join(tmpdir(), 'verdure-test-'));
const [years, coast, report] = ['years', 'coast', 'new/report.html'].map((name) => join(root, name));
const evaluate = async (...args) => JSON.parse(await verdure('evaluate', ...args, '--json')).tiles[0];
const untimed = (result) => JSON.stringify(result, (key, value) => (key === 'seconds' ? undefined : value));
let tables;

/** A landscape that is sea from column 16 on. */
function withSea(landscape) {
  const observe = (date, rows) => {
    const { ndvi, reliability } = landscape.observe(date, rows);
    const flood = (layer, fill) => layer.map((value, cell) => (cell % rows.width < 16 ? value : fill));
    return { ndvi: flood(ndvi, -3000), reliability: flood(reliability, -1) };
  };
  return { grid: landscape.grid, observe };
}

beforeAll(async () => {
  const [small, wide] = [new Landscape({ width: 12, height: 10 }), withSea(new Landscape({ width: 160, height: 48 }))];
  for (const date of datesBetween('terra', '2015-01-01', '2020-12-31')) await writeSimulatedScene(years, small, date);
  for (const date of datesBetween('terra', '2020-01-01', '2020-06-30')) await writeSimulatedScene(coast, wide, date);
  tables = await verdure('evaluate', years, '--report', report);
});
afterAll(() => rmSync(root, { recursive: true }));

test('with no other flag, ranks every method under every protocol and names the best', () => {
  const summary = tables.slice(tables.lastIndexOf('  MAE  ')).split('\n');
  const [header, ...rows] = summary.slice(0, METHODS.length + 1).map((line) => line.trim().split(/ +/));
  expect(header.join(' ')).toBe(
    'MAE overall clouds random:25 random:50 random:80 gaps:2 gaps:6 gaps:12 missed:10 live:23 reference seconds',
  );
  expect(rows.map(([name]) => name).sort()).toEqual(METHODS.map(({ name }) => name).sort());
  expect(rows.map(([, mae]) => mae)).toEqual(rows.map(([, mae]) => mae).sort());
  expect(tables).toContain(`${rows[0][0]} has the lowest error on hidden observations: MAE ${rows[0][1]}`);
  expect(tables).toContain('All of its land is evaluated');
  expect(tables).not.toMatch(/NaN|undefined|null/);

  // The simulated seasons repeat, so other years must beat a straight line across half a year.
  const longGaps = (method) => Number(rows.find(([name]) => name === method)[header.indexOf('gaps:12')]);
  expect(longGaps('st-tensor')).toBeLessThan(longGaps('linear'));
});

test('compares one method under several options, and says what was scored', async () => {
  const methods = ['whittaker:lambda=1', 'whittaker:lambda=1e5,marginal=1', 'st-tensor'].flatMap((name) => [
    '--method',
    name,
  ]);
  const { scenarios, ranking } = await evaluate(
    years,
    ...methods,
    '--protocol',
    'reference',
    '--protocol',
    'random:30',
  );
  expect(scenarios.map(({ scores }) => scores.map(({ scored }) => scored).join())).toEqual([
    'own curve,own curve,smoothed',
    'filled,filled,filled',
  ]);
  expect(new Set(scenarios[1].scores.map(({ cells }) => cells)).size).toBe(1);
  expect(ranking.standings.at(-1).flags).toBe('--method whittaker --option lambda=100000 --option marginal=1');
});

test('screens missed cloud for every method but the rival, unless the screen is off', async () => {
  const missed = (...flags) => evaluate(years, '--protocol', 'missed', '--method', 'linear,upper-whittaker', ...flags);
  const runs = [await missed(), await missed('--screen', 'off')];
  const [[on, rival], [off, sameRival]] = runs.map(({ scenarios }) => scenarios[0].scores);
  expect([on, rival, off].map(({ screen, scored }) => [screen, scored])).toEqual([
    [true, 'smoothed'],
    [false, 'own curve'],
    [false, 'smoothed'],
  ]);
  expect(on.mae).toBeLessThan(0.6 * off.mae);
  expect(rival.mae).toBe(sameRival.mae);
  expect(runs.map(({ ranking }) => ranking.standings.map(({ flags }) => flags).sort())).toEqual([
    ['--method linear', '--method upper-whittaker --screen off'],
    ['--method linear --screen off', '--method upper-whittaker --screen off'],
  ]);
});

test('picks sample areas on land, the same whatever the workers, and others for another seed', async () => {
  const sample = (...flags) => evaluate(coast, '--method', 'linear,idr', '--window-size', 8, '--windows', 3, ...flags);
  const [first, again, other] = await Promise.all([
    sample('--workers', 1),
    sample('--workers', 3),
    sample('--seed', 2),
  ]);
  expect(first.sample.windowsWithLand).toBeLessThanOrEqual(12);
  expect(first.sample.windows.map(({ x }) => x < 16)).toEqual([true, true, true]);
  expect(untimed(again)).toBe(untimed(first));
  expect(other.sample.windows).not.toEqual(first.sample.windows);
  expect(first.notes.map((note) => note.split(': ')[0])).toEqual(['Skipped gaps:12', 'Skipped reference']);
});

test('the report needs no other file, and a browser draws its charts and maps', async (context) => {
  expect(readFileSync(report, 'utf8')).not.toMatch(/(src|href)="(?!data:)/);
  needProgram(context, 'chromium');
  const flags = [
    '--headless',
    '--no-sandbox',
    '--disable-background-networking',
    `--user-data-dir=${join(root, 'profile')}`,
  ];
  const page = await run('chromium', [...flags, '--virtual-time-budget=5000', '--dump-dom', pathToFileURL(report)]);
  expect(page.match(/<canvas/g)).toHaveLength(2 + 4);
  expect(page.match(/<section class="scenario" hidden/g)).toHaveLength(9);
  expect(page.match(/<img src="data:image\/png/g)).toHaveLength(10 * METHODS.length);
});

test.each([
  [['--method', 'spline'], 'There is no method "spline"'],
  [['--method', 'whittaker:lambda=-1'], 'lambda must be a number from'],
  [['--method', 'whittaker:10'], 'Write whittaker:NAME=VALUE'],
  [['--protocol', 'fog'], 'Choose one of clouds, random, gaps, missed, live, reference'],
  [['--protocol', 'random:0.5'], 'percent must be a whole number from 1 to 99'],
  [['--protocol', 'clouds:3'], 'has no levels'],
  [['--screen', 'no'], 'Allowed choices are on, off'],
  [['--threshold', '5000'], 'from -1 to 1'],
  [['--report', 'scene.tif'], 'ends in .html'],
  [['--protocol', 'reference'], 'nothing to score in its 12 dates: the reference protocol needs'],
])('refuses %j in one line', async (flags, message) => {
  const { status, stdout, stderr } = await tryVerdure('evaluate', coast, ...flags);
  expect([status, stdout, stderr.trim().split('\n')]).toEqual([2, '', [expect.stringContaining(message)]]);
});

test('refuses a report that it cannot write before it does the work', async () => {
  writeFileSync(join(root, 'file'), '');
  mkdirSync(join(root, 'folder.html'));
  for (const path of ['file/report.html', 'folder.html']) {
    const { status, stdout, stderr } = await tryVerdure('evaluate', coast, '--report', join(root, path));
    expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining(`Cannot write ${join(root, path)}`)]);
  }
});

test('scores every method on the same cells of irregular Landsat scenes', async (context) => {
  needData(context);
  const flags = ['--protocol', 'clouds', '--windows', 1, '--window-size', 16];
  const { calendar, notes, scenarios } = await evaluate(join(DATA, 'tura-landsat'), ...flags);
  expect([calendar, notes]).toEqual([
    'irregular',
    [expect.stringContaining('st-tensor, stsg and ensemble ran on 16-day composites')],
  ]);
  expect(new Set(scenarios[0].scores.map(({ cells }) => cells)).size).toBe(1);
  expect(Math.max(...scenarios[0].scores.map(({ mae }) => mae))).toBeLessThan(0.2);
});
