import fc from 'fast-check';
import { expect, test } from 'vitest';
import { crop } from '../../../src/raster/blocks.js';
import { Flag, isGap, planeOf, SCALE } from '../../../src/raster/cube.js';
import { hashToUnit } from '../../../src/util/random.js';
import { atRandom, cubeOf, gapError, head, lowRank, PLAIN, solve } from './cubes.js';

const season = (day) => 0.5 + 0.2 * Math.sin((2 * Math.PI * day) / 365.25);

test('a wholly clouded image takes after its neighbours in a year unlike the others', () => {
  const valueAt = (x, y, t) => season(16 * t) - (t >= 95 ? 0.1 + 0.01 * x : 0);
  const cube = cubeOf({ count: 115 }, valueAt, (x, y, t) => t === 105);
  // The seasonal mean alone is 0.13 off.
  expect(gapError(solve(cube))).toBeLessThan(0.04);
});

test('it is the days between images that count, and not their order', () => {
  const days = [0, 16, 32, 48, 64, 80, 81, 200, 216, 232, 248];
  const cube = cubeOf(
    { days },
    (x, y, t) => (t <= 5 ? 0.3 : 0.7),
    (x, y, t) => t === 6,
  );
  const mirrored = { ...cube, days: days.with(6, 199) };
  const [early, late] = [cube, mirrored].map((each) => planeOf(solve(each), 6).values[0] / SCALE);
  expect([early < 0.4, late > 0.6]).toEqual([true, true]);
});

test('in a series of one image a year, a clearing stays cleared under cloud', () => {
  const days = Array.from({ length: 20 }, (_, year) => Math.round(365.25 * year));
  const cube = cubeOf(
    { days },
    (x, y, t) => (t >= 13 && x < 7 ? 0.3 : 0.8),
    (x, y, t) => t === 17,
  );
  const { values } = planeOf(solve(cube), 17);
  expect(values[0]).toBeLessThan(4500);
  expect(values[13]).toBeGreaterThan(7500);
});

test('a gap longer than the window is filled with the seasonal mean', () => {
  const cube = cubeOf(
    { count: 138 },
    (x, y, t) => season(16 * t) + 0.01 * x,
    (x, y, t) => t >= 50 && t < 100,
  );
  expect(gapError(solve(cube))).toBeLessThan(0.025);
});

test('residuals bring back detail that the ranks cannot hold', () => {
  const options = { timeRank: 1, rowRank: 1, columnRank: 1 };
  const lasting = (x, y, t) => 0.5 + (t > 60 ? 0.2 * (hashToUnit(x, y) - 0.5) : 0);
  const shared = (x, y, t) => 0.5 + 0.1 * Math.sin((x + y) / 2 + 6 * hashToUnit(t));
  for (const valueAt of [lasting, shared]) {
    const cube = cubeOf({ count: 92 }, valueAt, atRandom(1, 0.2));
    expect(gapError(solve(cube, options))).toBeLessThan(0.7 * gapError(solve(cube, { ...options, residuals: false })));
  }
});

test('the plain settings fill a wholly clouded image from the model carried over', () => {
  const cube = cubeOf(
    {},
    (x, y) => 0.3 + 0.02 * x + 0.01 * y,
    (x, y, t) => t === 7,
  );
  expect(gapError(solve(cube, { ...PLAIN, window: 3, lookAhead: false }))).toBeLessThan(0.005);
});

test('`only` gives the bytes of a full solve in a patch that it mostly covers, and solves no other', () => {
  const cube = cubeOf({ width: 96, height: 64, count: 30 }, lowRank(1, 3, 0.01), atRandom(2, 0.3));
  const region = { x: 40, y: 40, width: 16, height: 16 };
  const [all, part] = [undefined, [region]].map((only) => solve(cube, { patch: 32 }, { from: 23, only }));
  expect([all.reports.length, part.reports.length]).toEqual([6, 1]);
  expect(crop(planeOf(part, 29).values, 96, region)).toEqual(crop(planeOf(all, 29).values, 96, region));
});

test('`only` fills small regions from their surroundings and the carried model, nearly as well as a full solve', () => {
  const cube = cubeOf({ width: 96, height: 64, count: 30 }, lowRank(1, 3, 0.01), atRandom(2, 0.3));
  const only = [
    { x: 40, y: 48, width: 8, height: 8 },
    { x: 48, y: 48, width: 8, height: 8 },
    { x: 93, y: 0, width: 3, height: 5 },
  ];
  const task = { from: 23, warm: { model: solve(head(cube, 29)).model, changedFrom: 29 } };
  const [all, part] = [task, { ...task, only }].map((each) => solve(cube, {}, each));
  const flags = cube.flags.map((flag, cell) => (part.values[cell] === cube.values[cell] ? Flag.good : flag));
  const gapsIn = (region) => [23, 24, 25, 26, 27, 28, 29].flatMap((t) => [...crop(planeOf(cube, t).flags, 96, region)]);
  expect(flags.filter(isGap)).toHaveLength(only.flatMap(gapsIn).filter(isGap).length);
  expect(gapError({ ...part, flags })).toBeLessThan(1.3 * gapError({ ...all, flags }));
});

test('a patch is filled alike wherever it lies in a block', () => {
  const valueAt = (x, y, t) => 0.3 + 0.4 * hashToUnit(x, y, t);
  const hidden = (x, y, t) => hashToUnit(t, y, x) < 0.3;
  const moved = (get) => (x, y, t) => get(x + 24, y + 20, t);
  const block = solve(cubeOf({ width: 41, height: 37 }, valueAt, hidden), { patch: 32 });
  const alone = solve(cubeOf({ width: 17, height: 17 }, moved(valueAt), moved(hidden)));
  const corner = crop(planeOf(block, 5).values, 41, { x: 24, y: 20, width: 17, height: 17 });
  expect(corner).toEqual(planeOf(alone, 5).values);
});

test('a block of sea costs no solve', () => {
  const cube = cubeOf(
    {},
    () => 0,
    () => true,
  );
  for (const flag of [Flag.water, Flag.missing]) {
    expect(solve({ ...cube, flags: cube.flags.map(() => flag) })).toMatchObject({ reports: [], values: cube.values });
  }
});

test('the longest series is filled', () => {
  const days = Array.from({ length: 4096 }, (_, t) => 8 * t);
  const cube = cubeOf({ width: 5, height: 3, days }, (x, y, t) => season(days[t]), atRandom(1, 0.5));
  expect(gapError(solve(cube))).toBeLessThan(0.005);
});

test('any options fill a scene that lies between 0.45 and 0.55 with sane values and finite reports', () => {
  const upTo = (max) => fc.integer({ min: 1, max });
  const shapes = fc.record({ width: upTo(40), height: upTo(40), count: upTo(30) });
  const options = fc.record({
    ...{ window: upTo(96), timeRank: upTo(12), rowRank: upTo(40), columnRank: upTo(40), iterations: upTo(5) },
    ...{ patch: fc.integer({ min: 4, max: 128 }), lookAhead: fc.boolean() },
    ...{ seasonal: fc.boolean(), residuals: fc.boolean() },
  });
  const property = fc.property(shapes, options, fc.constantFrom(0.1, 0.5, 0.95), (shape, given, cover) => {
    const clouded = atRandom(1, cover);
    const cube = cubeOf(
      shape,
      (...at) => 0.45 + 0.1 * hashToUnit(...at),
      (x, y, t) => t > 0 && clouded(),
    );
    const { values, reports } = solve(cube, given);
    expect(values.filter((value) => Math.abs(value - 5000) > 2500)).toHaveLength(0);
    for (const { change, relativeError } of reports) expect(change + relativeError).toBeLessThan(2);
  });
  fc.assert(property, { seed: 8, numRuns: 80 });
});
