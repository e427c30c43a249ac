import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseScenarios, PROTOCOLS } from '../../src/evaluation/protocols.js';
import { Flag, isObserved, NODATA } from '../../src/raster/cube.js';
import { hashToUnit, seededRandom } from '../../src/util/random.js';
import { evenDays, pixelCube } from '../support/series.js';

const PIXELS = 36;

function cubeOf(length, flagAt = () => Flag.good, perYear = 23) {
  const flags = new Uint8Array(length * PIXELS).map((_, cell) => flagAt(Math.floor(cell / PIXELS), cell % PIXELS));
  const values = Int16Array.from(flags, (flag, cell) => (isObserved(flag) ? cell % 9000 : NODATA));
  return { width: 6, height: 6, days: evenDays(length), perYear, values, flags };
}

const pose = (name, cube, level, seed = 1) => PROTOCOLS[name].pose(cube, seededRandom(seed), level);
const scored = ({ truth }) => [...truth.keys()].filter((cell) => truth[cell] !== NODATA);

test.each([['clouds'], ['random', 40], ['gaps', 3], ['live', 23]])(
  '%s scores just the good observations that it hides, and leaks none',
  (name, level) => {
    const original = cubeOf(69, (t, pixel) => Math.floor(6 * hashToUnit(t, pixel)));
    const before = structuredClone(original);
    const { cube, truth } = pose(name, original, level);
    const hidden = (cell) => cube.flags[cell] !== original.flags[cell];

    expect(original).toEqual(before);
    expect(new Set(original.flags.filter((_, cell) => hidden(cell)))).toEqual(new Set([Flag.good, Flag.marginal]));
    expect(cube.values).toEqual(original.values.map((value, cell) => (hidden(cell) ? NODATA : value)));
    expect(truth).toEqual(
      original.values.map((value, cell) => (hidden(cell) && original.flags[cell] === Flag.good ? value : NODATA)),
    );
  },
);

test.each([25, 80])('random hides %i %% of the observations', (percent) => {
  expect(scored(pose('random', cubeOf(230), percent)).length / (230 * PIXELS)).toBeCloseTo(percent / 100, 1.5);
});

test.each([10, 40])('missed lowers %i %% of the observations, marks none, and scores every good one', (percent) => {
  const original = cubeOf(2000, (t, pixel) => Math.floor(4 * hashToUnit(t, pixel)));
  const { cube, truth } = pose('missed', original, percent);
  const observed = [...truth.keys()].filter((cell) => isObserved(original.flags[cell]));
  const lowered = observed.filter((cell) => cube.values[cell] < original.values[cell]);
  expect(lowered.length / observed.length).toBeCloseTo(percent / 100, 1.3);
  expect(cube.values.some((value, cell) => value > original.values[cell])).toBe(false);
  expect(cube.flags).toEqual(original.flags);
  expect(truth).toEqual(original.values.map((value, cell) => (original.flags[cell] === Flag.good ? value : NODATA)));
});

test.each([
  [100, 77],
  [20, 10],
])('live keeps history: of %i images, it scores those from %i on', (length, first) => {
  const earliest = (seed) => scored(pose('live', cubeOf(length), 23, seed))[0] ?? Infinity;
  expect(Math.floor(Math.min(...Array.from({ length: 20 }, (_, seed) => earliest(seed))) / PIXELS)).toBe(first);
});

test('gaps are whole images, exactly as long as asked, with an image on each side', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 200 }),
    fc.integer({ min: 1, max: 30 }),
    fc.nat(),
    (count, length, seed) => {
      const problem = pose('gaps', cubeOf(count), length, seed);
      const line = problem.cube.days.map((_, t) => (problem.truth[t * PIXELS] === NODATA ? 'o' : '-')).join('');
      expect(line).toMatch(count < length + 2 ? /^o+$/ : new RegExp(`^(o+-{${length}})+o+$`));
      expect(scored(problem)).toHaveLength(line.replaceAll('o', '').length * PIXELS);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 100 });
});

describe('clouds', () => {
  const shape = [0, 1, 7, 8, 14];
  const oneCloud = (t, pixel) => (t === 30 && shape.includes(pixel) ? Flag.cloud : Flag.good);

  test('keep their shape and their season in another year', () => {
    const cells = scored(pose('clouds', cubeOf(92, oneCloud)));
    expect(cells.map((cell) => cell % PIXELS)).toEqual(shape);
    expect(cells.map((cell) => Math.floor(cell / PIXELS) % 23)).toEqual(shape.map(() => 7));
  });

  test.each([23, 0])('move to another date in a series with no second year, at %i a year', (perYear) => {
    expect(
      scored(
        pose(
          'clouds',
          cubeOf(40, (t, pixel) => oneCloud(t + 20, pixel), perYear),
        ),
      ).map((cell) => cell % PIXELS),
    ).toEqual(shape);
  });

  test('hide about a quarter of what a very cloudy scene has left', () => {
    const cube = cubeOf(460, (t, pixel) => (hashToUnit(t, pixel) < 0.8 ? Flag.cloud : Flag.good));
    expect(scored(pose('clouds', cube)).length / cube.flags.filter(isObserved).length).toBeCloseTo(0.25, 1);
  });
});

describe('reference', () => {
  const seasonOf = (t) => t % 23;
  const years = (valueAt) => Array.from({ length: 5 * 23 }, (_, t) => valueAt(t));

  test('is the mean of the good observations, shown lowered where marginal and not at all in gaps', () => {
    const values = years((t) => (t === 3 ? null : 0.2 + 0.1 * Math.floor(t / 23)));
    const { cube, truth } = pose('reference', pixelCube(values, { marginal: [4 * 23 + 1] }));
    expect([...truth]).toEqual(years((t) => ({ 1: 3500, 3: 4500 })[seasonOf(t)] ?? 4000));
    expect([...cube.values]).toEqual(years((t) => ({ 3: NODATA, 93: 3325 })[t] ?? truth[t]));
  });

  test("interpolates a season with under four good years, across the year's end", () => {
    const values = years((t) => (seasonOf(t) === 0 ? (t < 69 ? 0.9 : null) : seasonOf(t) === 22 ? 0.2 : 0.4));
    expect(pose('reference', pixelCube(values)).truth[0]).toBe(3000);
  });

  test('has nothing to score in three years, or on irregular dates', () => {
    expect(scored(pose('reference', cubeOf(69)))).toEqual([]);
    expect(scored(pose('reference', cubeOf(230, undefined, 0)))).toEqual([]);
  });
});

test('a protocol runs at its usual levels or at those given, each once', () => {
  const names = (texts) =>
    parseScenarios(texts)
      .map(({ name }) => name)
      .join(' ');
  expect(names()).toBe('clouds random:25 random:50 random:80 gaps:2 gaps:6 gaps:12 missed:10 live:23 reference');
  expect(names(['gaps:4, 8', 'clouds', 'gaps:04'])).toBe('gaps:4 gaps:8 clouds');
});
