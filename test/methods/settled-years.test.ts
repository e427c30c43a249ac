import { describe, expect, it } from 'vitest';
import { SettledYears } from '../../src/methods/settled-years.js';
import { findClouds } from '../../src/methods/screen/find-clouds.js';
import { stTensor } from '../../src/methods/st-tensor/index.js';
import { datesBetween, toDay } from '../../src/raster/calendar.js';
import { Flag, isObserved, NODATA, sliceOf } from '../../src/raster/cube.js';
import { resolveSettings } from '../../src/settings.js';
import { reconstructBlock } from '../../src/workers/reconstruct.js';
import { gapErrors, mean, mixedScene } from './st-tensor/scene.js';

const DATES = datesBetween('terra', '2012-03-01', '2021-12-31');
const at = (date) => DATES.findIndex((own) => own >= date);
const [WIDTH, HEIGHT] = [13, 10];

function scene(flagAt) {
  const { cube, truth } = mixedScene({ width: WIDTH, height: HEIGHT, length: DATES.length, noise: 0.01, flagAt });
  return { cube: { ...cube, days: DATES.map(toDay) }, truth };
}
const copyOf = (cube) => ({ ...cube, values: cube.values.slice() });

describe('the settled years', () => {
  it('are the whole years before the half-year of the first open composite, wherever the window starts', () => {
    const { cube } = scene();
    const datesOf = (start, from) => {
      const settled = SettledYears.before(sliceOf(cube, start), at(from) - start);
      return [settled.start, settled.end].map((t) => DATES[start + t]);
    };
    expect(datesOf(0, '2021-07-01')).toEqual(['2012-07-11', '2021-07-12']);
    expect(datesOf(5, '2021-12-01')).toEqual(['2012-07-11', '2021-07-12']);
    expect(datesOf(5, '2021-06-20')).toEqual(['2013-01-01', '2021-01-01']);
  });

  it('do not exist under four years, or on irregular dates', () => {
    const { cube } = scene();
    expect(SettledYears.before(cube, at('2016-07-01'))).toBeDefined();
    expect(SettledYears.before(cube, at('2016-06-20'))).toBeUndefined();
    expect(SettledYears.before({ ...cube, perYear: 0 }, at('2021-07-01'))).toBeUndefined();
  });

  it('do not exist where most pixels are rarely seen, however much water there is', () => {
    const existsWith = (rareRows) => {
      const { cube } = scene((x, y, t) =>
        y < 5 ? Flag.water : y < 5 + rareRows && t % 3 > 0 ? Flag.cloud : undefined,
      );
      return !!SettledYears.before(cube, at('2021-08-01'));
    };
    expect([existsWith(2), existsWith(3)]).toEqual([true, false]);
  });

  it.each([
    ['is never seen', [], true],
    ['is seen as often in them as outside', ['2019-05-01', '2021-09-01'], true],
    ['is first seen after them', ['2021-09-01'], false],
    ['was last seen before them', ['2012-03-01'], false],
    ['is seen more often outside', ['2019-05-01', '2021-09-01', '2021-10-01'], false],
  ])('beside a pixel that %s', (_, seenOn, exists) => {
    const { cube } = scene((x, y, t) => (x + y > 0 ? undefined : seenOn.map(at).includes(t) ? Flag.good : Flag.cloud));
    expect(!!SettledYears.before(cube, at('2021-08-01'))).toBe(exists);
  });

  it('do not count an observation that was screened', () => {
    const seen = [at('2019-05-01'), at('2021-09-01')];
    const { cube } = scene((x, y, t) => (x + y > 0 ? undefined : seen.includes(t) ? Flag.good : Flag.cloud));
    const screened = DATES.map((_, t) => (t === seen[0] ? { pixels: Uint32Array.of(0) } : undefined));
    expect(SettledYears.before({ ...cube, screened }, at('2021-08-01'))).toBeUndefined();
  });
});

describe('a live update that learns from its settled years', () => {
  const ENDS = [at('2021-03-01'), at('2021-06-01'), at('2021-10-20'), DATES.length];

  it.each(ENDS)('fills within 5 %% of the error of one that learns from the whole window, at %i composites', (end) => {
    const { cube, truth } = scene((x, y, t) => (t % 3 === 0 ? Flag.cloud : undefined));
    const [whole, from] = [sliceOf(cube, 0, end), end - 7];
    stTensor.complete(whole, { from: 0 });
    const errorWith = (settled) => {
      const own = copyOf(whole);
      stTensor.complete(own, { from, warm: { model: new Uint8Array(), changedFrom: end - 1, settled } });
      return mean(gapErrors(own, truth, from));
    };
    const ratio = errorWith(SettledYears.before(whole, from)) / errorWith(undefined);
    expect(ratio).not.toBe(1);
    expect(ratio).toBeLessThan(1.05);
  });

  it.each(ENDS)('screens most lowered observations, and hardly any other, at %i composites', (end) => {
    const [cube, from] = [sliceOf(scene().cube, 0, end), end - 7];
    const start = (end - 4) * WIDTH * HEIGHT;
    const lowered = [...Array(60).keys()].filter((pixel) => isObserved(cube.flags[start + pixel]));
    for (const pixel of lowered) cube.values[start + pixel] *= 0.3;
    const found = findClouds(cube, from, SettledYears.before(cube, from));
    const caught = lowered.filter((pixel) => found[3].includes(pixel));
    expect(caught.length / lowered.length).toBeGreaterThan(0.8);
    expect(found.reduce((count, { length }) => count + length, -caught.length)).toBeLessThan(10);
  });

  it('takes a lasting drop for real, though the seasons that it has learnt lie far above it', () => {
    const { cube } = scene();
    const [from, cells] = [DATES.length - 7, WIDTH * HEIGHT];
    const values = cube.values.map((value, cell) =>
      cell >= (from - 3) * cells && value !== NODATA ? 0.6 * value : value,
    );
    const found = findClouds({ ...cube, values }, from, SettledYears.before(cube, from));
    expect(found[0].length / cells).toBeLessThan(0.02);
  });

  it('learns once in each half-year, and gives the same bytes as one that learns each time', () => {
    const settings = resolveSettings();
    const run = (keeps) => {
      const { cube } = scene();
      const [bands, learnt] = [[], new Set()];
      let last;
      for (let end = DATES.length - 16; end <= DATES.length; end++) {
        const window = sliceOf(cube, 0, end);
        const [from, changedFrom] = last ? [end - 7, end - 1] : [0, 0];
        const task = { from, changedFrom, targets: [end - 1], settings, seed: 0, carried: last?.carried };
        last = reconstructBlock(window, { ...task, lessons: keeps ? last?.lessons : undefined });
        cube.screened = window.screened;
        bands.push(structuredClone(last.bandsAt(end - 1)));
        for (const lesson of Object.values(last.lessons)) learnt.add(lesson);
      }
      return { bands, learnt: learnt.size };
    };
    const [kept, anew] = [run(true), run(false)];
    expect(kept.bands).toEqual(anew.bands);
    expect(kept.bands.some(({ filled }) => filled.includes(NODATA))).toBe(false);
    expect([kept.learnt, anew.learnt]).toEqual([2 * 4, 16 * 4]);
  });
});
