import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { screen } from '../../../src/methods/screen/screening.js';
import { stretchesOf } from '../../../src/methods/screen/stretches.js';
import { Flag, isObserved, NODATA } from '../../../src/raster/cube.js';
import { hashToUnit } from '../../../src/util/random.js';
import { cubeOf, daysOf, forest, phaseOf, screenedCells } from './support.js';

const IRREGULAR = daysOf('8-day', 8).flatMap((day) => (hashToUnit(3, day) < 0.5 ? day + (day % 5) : []));
const LAYOUTS = {
  'a tile with ragged patches': { width: 13, height: 10 },
  'a point': { width: 1, height: 1 },
  'one year': { days: daysOf('terra', 1) },
  'twenty years': { days: daysOf('terra', 20), width: 3, height: 2 },
  '8-day composites': { days: daysOf('8-day', 4), perYear: 46 },
  'irregular dates': { days: IRREGULAR, perYear: 0 },
};

describe.each(Object.entries(LAYOUTS))('on %s', (_, layout) => {
  it('finds exactly the clouds, up to three in a row and at both ends', () => {
    const isCloud = (t, pixel) => pixel % 3 === 0 && [0, 7, 8, 9, 22].includes(t % 31);
    const cube = cubeOf((day, t, pixel) => (isCloud(t, pixel) ? [0.1, 0.45, 0.25][t % 3] : forest(day)), layout);
    const cells = cube.width * cube.height;
    const clouds = [...cube.flags.keys()].filter((cell) => isCloud(Math.floor(cell / cells), cell % cells));
    expect(screenedCells(screen(cube))).toEqual(clouds);
  });

  it('leaves a lasting drop alone, even where most dates are flagged', () => {
    const { length } = layout.days ?? daysOf('terra', 6);
    const valueOf = (day, t) =>
      t % 3 > 0 && length > 23 ? { flag: Flag.cloud } : forest(day) * (t > 0.7 * length ? 0.5 : 1);
    const cube = cubeOf(valueOf, layout);
    const lowered = cube.values.filter((value) => value !== NODATA && value < 5000);
    expect(screenedCells(screen(cube)).length / lowered.length).toBeLessThan(0.01);
  });
});

describe('a real trough', () => {
  const bump = (phase, centre) => Math.exp(-(((phase - centre) / 0.11) ** 2));
  const shifted = (day, t) => phaseOf(day) + [0, 0.04, -0.03, 0.02, -0.04, 0.01][Math.floor(t / 23)];
  const between = (value, low, high) => value >= low && value < high;
  it.each([
    ['between two crops', (day, t) => 0.2 + 0.65 * Math.max(bump(shifted(day, t), 0.3), bump(shifted(day, t), 0.6))],
    ['of a meadow that is cut every year', (_, t) => (between(t % 23, 10, 12) ? 0.3 : 0.75)],
    ['of a field that floods for a season', (day, t) => (between(shifted(day, t), 0.4, 0.65) ? -0.1 : 0.6)],
    ['of a burn that lasts six composites', (day, t) => forest(day) * (between(t, 80, 86) ? 0.5 : 1)],
  ])('%s survives', (_, valueOf) => {
    const cube = cubeOf(valueOf);
    expect(screenedCells(screen(cube)).length / cube.flags.length).toBeLessThan(0.005);
  });

  it('just after snow survives, though the same value after a flagged cloud does not', () => {
    const after = (flag) => cubeOf((day, t) => (between(t, 70, 74) ? { flag } : t === 74 ? 0.3 : forest(day)));
    expect(screenedCells(screen(after(Flag.snow)))).toHaveLength(0);
    expect(screenedCells(screen(after(Flag.cloud)))).toHaveLength(64);
  });
});

it('finds thin cloud where thick cloud covers the neighbours, and not alone', () => {
  const weather = (t) => 0.1 * (hashToUnit(5, t, 5) - 0.5);
  const flagWith = (others) => {
    const cube = cubeOf((day, t, pixel) => forest(day) - (t !== 50 ? weather(t) : pixel === 9 ? 0.08 : others));
    return screen(cube).flags[50 * 64 + 9];
  };
  expect([flagWith(0.5), flagWith(0)]).toEqual([Flag.screened, Flag.good]);
});

it('changes only observations, keeps one of each pixel, and ignores what the gaps hold', () => {
  const size = fc.integer({ min: 1, max: 11 });
  const length = fc.integer({ min: 1, max: 60 });
  const property = fc.property(size, size, length, fc.nat(), (width, height, count, seed) => {
    const draw = (...parts) => hashToUnit(seed, ...parts);
    const valueOf = (_, t, pixel) =>
      draw(t, pixel, 0) < draw(pixel) ? { flag: 2 + (t % 4) } : 0.95 - 1.9 * draw(t, pixel, 1) ** 4;
    const cube = cubeOf(valueOf, { width, height, days: daysOf('terra', 3).slice(0, count) });
    const before = structuredClone(cube);
    const { values, flags } = screen(cube);
    expect(cube).toEqual(before);
    const isKept = (cell) => flags[cell] === cube.flags[cell] && values[cell] === cube.values[cell];
    const isHidden = (cell) => flags[cell] === Flag.screened && values[cell] === NODATA && isObserved(cube.flags[cell]);
    expect([...flags.keys()].filter((cell) => !isKept(cell) && !isHidden(cell))).toEqual([]);
    const seen = (of) =>
      new Set([...of.keys()].filter((cell) => isObserved(of[cell])).map((cell) => cell % (width * height)));
    expect(seen(flags).size).toBe(seen(cube.flags).size);
    const estimated = cube.values.map((value, cell) => (value === NODATA ? 9000 * draw(cell) : value));
    expect(screen({ ...cube, values: estimated }).flags).toEqual(flags);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

it('judges each open composite once, and a live update little else', () => {
  const days = daysOf('terra', 20);
  for (const from of [0, 1, 200, 453, 459]) {
    const judged = stretchesOf({ days, perYear: 23 }, from).flatMap((part) => days.slice(part.from, part.to));
    expect(judged).toEqual(days.slice(from));
  }
  expect(stretchesOf({ days, perYear: 23 }, 453)).toMatchObject([{ judged: 449, end: 460 }]);
});
