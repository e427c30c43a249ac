import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { METHODS } from '../../src/methods/registry.js';
import { Flag, isGap, isObserved, NODATA, SCALE } from '../../src/raster/cube.js';
import { seededRandom } from '../../src/util/random.js';
import { evenDays } from '../support/series.js';

const WHOLE = { from: 0 };
const SCATTERED = [Flag.cloud, Flag.cloud, Flag.snow, Flag.missing, Flag.marginal];

/** A seasonal scene with a quarter of its cells in gaps. `flagAt` and `valueAt` may overrule any cell. */
function scene({ width = 11, height = 9, days = evenDays(92), perYear = 23, seed = 1, flagAt, valueAt } = {}) {
  const random = seededRandom(seed);
  const truth = new Int16Array(width * height * days.length);
  const flags = new Uint8Array(truth.length);
  truth.forEach((_, cell) => {
    const [x, y, t] = [cell % width, Math.floor(cell / width) % height, Math.floor(cell / width / height)];
    const seasonal = 0.45 + 0.01 * x + (0.15 + 0.01 * y) * Math.sin((2 * Math.PI * days[t]) / 368);
    truth[cell] = valueAt?.(random) ?? SCALE * (seasonal + 0.004 * random.normal());
    flags[cell] = flagAt?.(x, y, t, random) ?? SCATTERED[random.below(16)] ?? Flag.good;
  });
  const values = truth.map((value, cell) => (isObserved(flags[cell]) ? value : NODATA));
  return { cube: { width, height, days, perYear, values, flags }, truth };
}

/** Composites `start` to `end` of a cube, in memory of their own. */
function slice(cube, start = 0, end = cube.days.length) {
  const [first, last] = [start, end].map((t) => t * cube.width * cube.height);
  const [values, flags] = [cube.values.slice(first, last), cube.flags.slice(first, last)];
  return { ...cube, days: cube.days.slice(start, end), values, flags };
}

function solved(method, before, task = WHOLE, options) {
  const cube = slice(before);
  return { cube, ...method.complete(cube, task, options) };
}

/** The cells at which a solve broke the contract of method.ts. `needed` tells which pixels it had to fill. */
function breaches(before, after, from = 0, needed = () => true) {
  const cells = before.width * before.height;
  const seen = new Set();
  before.flags.forEach((flag, cell) => isObserved(flag) && seen.add(cell % cells));
  return [...before.flags.keys()].filter((cell) => {
    const [pixel, value] = [cell % cells, after.values[cell]];
    if (after.flags[cell] !== before.flags[cell]) return true;
    if (cell < from * cells || !isGap(before.flags[cell]) || !seen.has(pixel)) return value !== before.values[cell];
    return Math.abs(value) > SCALE && (needed(pixel) || value !== before.values[cell]);
  });
}

function errorInGaps({ width, height, values, flags }, truth, from = 0) {
  const gaps = [...flags.keys()].filter((cell) => cell >= from * width * height && isGap(flags[cell]));
  expect(gaps.length).toBeGreaterThan(0);
  return gaps.reduce((sum, cell) => sum + Math.abs(values[cell] - truth[cell]), 0) / gaps.length / SCALE;
}

/** The seasonal swing alone has a mean size of 0.12, so a method must follow the season to stay below this. */
const CLOSE = 0.04;

describe.each(METHODS.map((method) => [method.name, method]))('%s', (_, method) => {
  const fills = (cube, task = WHOLE) => {
    const result = solved(method, cube, task);
    expect(breaches(cube, result.cube, task.from)).toEqual([]);
    return result;
  };

  test.each([23, 46])('fills every gap close to the truth and touches nothing else, at %i a year', (perYear) => {
    const days = evenDays(4 * perYear).map((day) => (day * 23) / perYear);
    const { cube, truth } = scene({ days, perYear });
    expect(errorInGaps(fills(cube).cube, truth)).toBeLessThan(CLOSE);
  });

  test('leaves water and pixels that were never seen without a value', () => {
    const flagAt = (x, y) => (x < 2 ? Flag.water : y === 3 ? Flag.cloud : undefined);
    const { cube } = fills(scene({ flagAt }).cube);
    expect([cube.values[0], cube.values[3 * cube.width + 5]]).toEqual([NODATA, NODATA]);
  });

  test('fills a wholly clouded composite, be it the first, the last or one between', () => {
    const { cube, truth } = scene({ flagAt: (x, y, t) => ([0, 40, 91].includes(t) ? Flag.cloud : Flag.good) });
    expect(errorInGaps(fills(cube).cube, truth)).toBeLessThan(2 * CLOSE);
  });

  test('leaves the composites before `from` as they are, and learns from them', () => {
    const { cube, truth } = scene({ flagAt: (x, y, t) => (t === 91 ? Flag.cloud : undefined) });
    expect(errorInGaps(fills(cube, { from: 91 }).cube, truth, 91)).toBeLessThan(2 * CLOSE);
  });

  test('fills at least the parts that `only` names', () => {
    const { cube } = scene({ width: 20, height: 18 });
    const only = [
      { x: 8, y: 8, width: 8, height: 8 },
      { x: 16, y: 16, width: 4, height: 2 },
    ];
    const inside = (x, y) => only.some((at) => x >= at.x && x < at.x + at.width && y >= at.y && y < at.y + at.height);
    const after = solved(method, cube, { from: 80, only }).cube;
    expect(breaches(cube, after, 80, (pixel) => inside(pixel % 20, Math.floor(pixel / 20)))).toEqual([]);
  });

  test('gives equal bytes for equal arguments, whatever it solved in between', () => {
    const { cube } = scene();
    const first = solved(method, cube);
    solved(method, scene({ width: 17, height: 5, days: evenDays(130), seed: 2 }).cube);
    expect(solved(method, cube)).toEqual(first);
  });

  test('slides on from a saved model just as from the one in memory, and stays close to the truth', () => {
    const { cube: all, truth } = scene({ days: evenDays(98) });
    const cells = all.width * all.height;
    let { cube, model } = solved(method, slice(all, 0, 92));
    for (let start = 1; start <= 6; start++) {
      const window = slice(all, start, start + 92);
      window.values.set(cube.values.subarray(cells));
      // Stored bytes come back at any offset in their buffer.
      const reloaded = new Uint8Array([0, ...model]).subarray(1);
      const expected = solved(method, window, { from: 85, warm: { model, changedFrom: 91 } });
      ({ cube, model } = fills(window, { from: 85, warm: { model: reloaded, changedFrom: 91 } }));
      expect([cube.values, model]).toEqual([expected.cube.values, expected.model]);
    }
    expect(errorInGaps(cube, truth.subarray(6 * cells), 85)).toBeLessThan(CLOSE);
    expect(model.length).toBeLessThan(cube.values.byteLength);
  });

  test('takes a late composite into a warm solve', () => {
    const { cube: whole, truth } = scene();
    const early = solved(method, scene({ flagAt: (x, y, t) => (t === 87 ? Flag.missing : undefined) }).cube);
    const window = slice(whole);
    window.values = early.cube.values.map((value, cell) => (isGap(whole.flags[cell]) ? value : whole.values[cell]));
    const { cube } = fills(window, { from: 81, warm: { model: early.model, changedFrom: 87 } });
    expect(errorInGaps(cube, truth, 81)).toBeLessThan(CLOSE);
  });

  test.skipIf(method.needsCalendar)('follows the season on irregular dates', () => {
    const random = seededRandom(3);
    let day = 0;
    const { cube, truth } = scene({ days: evenDays(92).map(() => (day += 1 + random.below(30))), perYear: 0 });
    expect(errorInGaps(fills(cube).cube, truth)).toBeLessThan(CLOSE);
  });

  test.skipIf(method.needsCalendar)('fills a series of one image a year', () => {
    const { cube, truth } = scene({ days: evenDays(15).map((day) => day * 23), perYear: 0 });
    expect(errorInGaps(fills(cube).cube, truth)).toBeLessThan(CLOSE);
  });

  test.each([0, 6000, -SCALE, SCALE])('fills a scene that is %i everywhere with that value', (level) => {
    const { cube, truth } = scene({ days: evenDays(46), valueAt: () => level });
    expect(errorInGaps(fills(cube).cube, truth)).toBeLessThan(0.005);
  });

  test('keeps the contract at any size, length, cloud cover and start, on values that jump from end to end', () => {
    const side = fc.integer({ min: 1, max: 10 });
    const cases = fc.record({
      width: side,
      height: side,
      length: fc.integer({ min: 1, max: 50 }),
      cover: fc.constantFrom(0, 0.3, 0.97, 1),
      perYear: fc.constantFrom(23, 46, method.needsCalendar ? 23 : 0),
      start: fc.nat(),
      seed: fc.nat(),
    });
    const property = fc.property(cases, ({ length, cover, start, ...shape }) => {
      const flagAt = (x, y, t, random) => (random.uniform() < cover ? 2 + random.below(4) : random.below(2));
      const valueAt = (random) => SCALE * (random.below(3) - 1);
      fills(scene({ ...shape, days: evenDays(length), flagAt, valueAt }).cube, { from: start % length });
    });
    fc.assert(property, { seed: 4, numRuns: 40 });
  });

  test('takes its defaults as text, and refuses an option that it does not have', () => {
    const { cube } = scene({ days: evenDays(46) });
    const asText = Object.fromEntries(Object.entries(method.options).map(([name, spec]) => [name, `${spec.default}`]));
    expect(solved(method, cube, WHOLE, asText)).toEqual(solved(method, cube));
    expect(() => solved(method, cube, WHOLE, { nonesuch: 1 })).toThrow(/has no option "nonesuch"/);
  });
});

test.each(METHODS.filter(({ options }) => options.rounding))(
  '$name rounds its estimates, and nothing else',
  (method) => {
    const { cube } = scene({ valueAt: (random) => SCALE - random.below(40) });
    const exact = solved(method, cube, WHOLE, { rounding: 0.0001 }).cube;
    for (const [step, options] of [
      [16, {}],
      [73, { rounding: 0.0073 }],
    ]) {
      const rounded = solved(method, cube, WHOLE, options).cube;
      const gaps = [...cube.flags.keys()].filter((cell) => isGap(cube.flags[cell]));
      const isRight = (value, cell) =>
        value % step === 0 && Math.abs(value - Math.min(exact.values[cell], SCALE - (SCALE % step))) <= step / 2 + 1;
      expect(breaches(cube, rounded)).toEqual([]);
      expect(gaps.filter((cell) => !isRight(rounded.values[cell], cell))).toEqual([]);
    }
  },
);
