import { describe, expect, it } from 'vitest';
import { dayOfYear, fromDay, toDay } from '../../src/raster/calendar.js';
import { Flag, NODATA } from '../../src/raster/cube.js';
import { seededRandom } from '../../src/util/random.js';
import { archive, between, changesOf, distinct, seriesOf, shareOf, simulate, slice } from './simulated.js';

const ONSET = '2008-06-09';
const shifted =
  (by, until = '9999') =>
  ({ date, normal }) =>
    date >= ONSET && date < until ? normal + by : normal;
const statuses = (cube, first, last, options) => distinct(between(cube, archive(cube, options).alert, first, last));
const isConfirmed = (value) => Math.abs(value) === 2;

describe('detect', () => {
  it('gives undisturbed land standard scores, whatever its seasons, and confirms nothing', () => {
    const curve = (date) => 0.5 + 0.3 * Math.sin((2 * Math.PI * dayOfYear(date)) / 365);
    // The spread takes in a season that comes a composite early or late, so steep seasons score nearer to 0.
    for (const [cube, beyondHalf] of [
      [simulate(), 0.35],
      [simulate(undefined, { curve }), 0.15],
    ]) {
      const { anomaly, alert } = archive(cube);
      const scores = between(cube, anomaly, '2004');
      expect(Math.abs(scores.reduce((sum, score) => sum + score) / scores.length)).toBeLessThan(10);
      expect(shareOf(scores, (score) => Math.abs(score) > 200)).toBeLessThan(0.05);
      expect(shareOf(scores, (score) => Math.abs(score) > 50)).toBeGreaterThan(beyondHalf);
      expect(shareOf(between(cube, alert, '2004'), (value) => value !== 0)).toBeLessThan(0.002);
      expect(alert.some(isConfirmed)).toBe(false);
    }
  });

  it.each([
    ['loss', -0.3, 1],
    ['gain', 0.2, -1],
  ])('makes a %s provisional at first evidence and confirms it at the third', (_, by, sign) => {
    const cube = simulate(shifted(by));
    expect(changesOf(cube, archive(cube).alert).slice(1, 3)).toEqual([
      [ONSET, sign],
      ['2008-07-11', 2 * sign],
    ]);
  });

  it('scores each pixel by its own history', () => {
    const cube = simulate(({ date, x, normal }) => (x === 0 || (x === 1 && date >= ONSET) ? normal - 0.4 : normal));
    const { alert } = archive(cube);
    expect([0, 1, 2].map((pixel) => seriesOf(cube, alert, pixel).includes(2))).toEqual([false, true, false]);
  });

  it('withdraws a provisional loss that the next observations deny', () => {
    const cube = simulate(shifted(-0.3, '2008-06-10'));
    expect(statuses(cube, ONSET, ONSET)).toEqual([1]);
    expect(statuses(cube, '2008-08-01', '2008-09-30')).toEqual([0]);
    expect(archive(cube).alert.some(isConfirmed)).toBe(false);
  });

  it('ends a confirmed loss once the land has recovered, and sees no gain in that', () => {
    const cube = simulate(shifted(-0.3, '2009-01-01'));
    expect(statuses(cube, '2008-08-01', '2009-02-02')).toEqual([2]);
    expect(between(cube, archive(cube).alert, '2009-04-01').some(isConfirmed)).toBe(false);
  });

  it('keeps felled woodland under alert through the winter in which it looks normal', () => {
    const curve = (date) => (dayOfYear(date) > 110 && dayOfYear(date) < 290 ? 0.85 : 0.35);
    const cube = simulate(({ date, normal }) => (date >= ONSET ? 0.35 : normal), { curve });
    expect(statuses(cube, '2008-08-01', '2010-05-01')).toEqual([2]);
  });

  it('takes no notice of filled values', () => {
    const cube = simulate(({ date, normal }) => (date >= ONSET ? [0, Flag.cloud] : normal));
    const filled = { ...cube, values: cube.values.map((value) => (value === NODATA ? 1000 : value)) };
    expect(archive(filled)).toEqual(archive(cube));
    expect(statuses(filled, ONSET)).toEqual([0]);
    expect(distinct(between(filled, archive(filled).anomaly, ONSET))).toEqual([NODATA]);
  });

  it('holds a status through cloud, without confirming it', () => {
    const cube = simulate(({ date, normal }) => (date > ONSET ? [0, Flag.cloud] : shifted(-0.3)({ date, normal })));
    expect(statuses(cube, ONSET, '2009-03-01')).toEqual([1]);
    expect(statuses(cube, '2009-06-01')).toEqual([0]);
  });

  it('raises nothing for a first snowy winter, its marginal first fall or its unflagged melt', () => {
    const cube = simulate(({ date, normal }) => {
      if (date === '2008-11-16') return [normal - 0.3, Flag.marginal];
      if (date === '2009-03-22') return normal - 0.3;
      return date > '2008-11-16' && date < '2009-03-22' ? [0.1, Flag.snow] : normal;
    });
    expect(statuses(cube, '2008-11-16', '2009-06-01')).toEqual([0]);
  });

  it('withdraws a dip that snow follows', () => {
    const cube = simulate(({ date, normal }) => (date > ONSET ? [0, Flag.snow] : shifted(-0.3)({ date, normal })));
    expect(changesOf(cube, archive(cube).alert)).toContainEqual(['2008-06-25', 0]);
  });

  describe('with unflagged cloud over a third of each wet season', () => {
    const cloudy = (cell) => {
      const isHit = dayOfYear(cell.date) < 130 && cell.random.uniform() < 1 / 3;
      return isHit ? cell.normal * (0.2 + 0.6 * cell.random.uniform()) : cell.normal;
    };

    it.each([1, 2, 3])('confirms nothing, and all but ignores it (seed %i)', (seed) => {
      const cube = simulate(cloudy, { seed, width: 12, height: 12 });
      const { alert } = archive(cube);
      expect(alert.some(isConfirmed)).toBe(false);
      expect(shareOf(between(cube, alert, '2004'), (value) => value !== 0)).toBeLessThan(0.005);
    });

    it('still finds a clearing made under it', () => {
      const cube = simulate((cell) => cloudy({ ...cell, normal: cell.normal - (cell.date > '2008-02' ? 0.3 : 0) }));
      expect(statuses(cube, '2008-07-20', '2009-12-31')).toEqual([2]);
    });
  });

  it('seldom confirms even four unflagged clouds running, in a season that was always clear', () => {
    const isOvercast = (date) => date >= ONSET && date < '2008-08-01';
    const cell = ({ date, normal, random }) => (isOvercast(date) ? normal * 0.8 * random.uniform() : normal);
    const cube = simulate(cell, { width: 24, height: 24, last: '2008-12-31' });
    expect(shareOf(between(cube, archive(cube).alert, '2008-07-27', '2008-07-27'), isConfirmed)).toBeLessThan(0.03);
  });

  it('keeps an ongoing event out of its own baseline', () => {
    const cube = simulate(shifted(-0.3), { last: '2014-12-31' });
    const { anomaly, alert } = archive(cube, { newNormalYears: 10, baselineYears: 9 });
    expect(Math.max(...between(cube, anomaly, ONSET))).toBeLessThan(-300);
    expect(distinct(between(cube, alert, '2008-08-01'))).toEqual([2]);
  });

  it.each([
    [2, '2010-06-10'],
    [3, '2011-06-10'],
  ])('takes lasting change as the new normal after %i years', (newNormalYears, date) => {
    const cube = simulate(shifted(-0.3));
    const { anomaly, alert } = archive(cube, { newNormalYears });
    expect(changesOf(cube, alert)[3]).toEqual([date, 0]);
    expect(shareOf(between(cube, anomaly, `${date}+`), (score) => Math.abs(score) < 200)).toBeGreaterThan(0.95);
  });

  it('finds a second loss below the new normal', () => {
    const cube = simulate((cell) => shifted(-0.25)(cell) - (cell.date > '2011-06' ? 0.25 : 0));
    expect(statuses(cube, '2011-03-01', '2011-05-31')).toEqual([0]);
    expect(statuses(cube, '2011-09-01')).toEqual([2]);
  });

  it('reports too little history and does not guess', () => {
    const cube = simulate(({ date, normal }) => (date > '2001-06' ? 0.1 : normal), { last: '2001-11-30' });
    const { anomaly, alert, counts } = archive(cube);
    expect(distinct([...anomaly, ...alert])).toEqual([NODATA]);
    expect(counts).toEqual({ judged: 0, low: 0, unjudged: 36 });
    expect(statuses(simulate(), '2003-02', '2004-11', { minHistoryYears: 4 })).toEqual([NODATA]);
  });

  it('judges the second year, but asks more evidence of it and sees no gain', () => {
    const found = (year, by) => {
      const cell = ({ date, normal }) => (date >= `${year}-06` ? normal + by : normal);
      const cube = simulate(cell, { width: 12, height: 12, last: `${year}-08-20` });
      return shareOf([...archive(cube).alert.subarray(-144)], isConfirmed);
    };
    expect(found(2002, -0.3)).toBe(1);
    expect(found(2002, -0.1)).toBeLessThan(found(2008, -0.1) - 0.2);
    expect([found(2002, 0.2), found(2008, 0.2)]).toEqual([0, 1]);
  });

  it.each([2001, 2002, 2003, 2008])('never reports a fire of %i only as a gain', (year) => {
    const sinceFire = (date) => (toDay(date) - toDay(`${year}-07-01`)) / 365;
    const cube = simulate(({ date, normal }) => normal - (sinceFire(date) > 0 ? 0.4 * Math.exp(-sinceFire(date)) : 0));
    const { alert } = archive(cube);
    for (let pixel = 0; pixel < 36; pixel++) {
      // The first year has nothing to be compared with, so its fire may not be reported at all.
      expect(year === 2001 ? [undefined, 2] : [2]).toContain(seriesOf(cube, alert, pixel).find(isConfirmed));
    }
  });

  it('ends a gain when the land burns, and reports the loss', () => {
    const cube = simulate((cell) => (cell.date >= '2009-06' ? cell.normal - 0.4 : shifted(0.2)(cell)));
    expect(statuses(cube, '2008-09', '2009-05-31')).toEqual([-2]);
    expect(statuses(cube, '2009-07-20', '2010-06')).toEqual([2]);
  });

  it('reports no gain when gains are switched off, and the same losses', () => {
    const cube = simulate((cell) => shifted(cell.x < 3 ? 0.2 : -0.3)(cell), { last: '2009-12-31' });
    const [on, off] = [archive(cube).alert, archive(cube, { gains: 'false' }).alert];
    expect(distinct(on)).toContain(-2);
    expect(off).toEqual(on.map((value) => (value === NODATA ? value : Math.max(0, value))));
  });

  it('finds a lasting loss under cloud that covers half of all dates, and spares the land beside it', () => {
    const cell = ({ date, x, normal, random }) =>
      (normal - (x < 6 && date >= ONSET ? 0.25 : 0)) * (random.uniform() < 0.5 ? 0.1 + 0.9 * random.uniform() : 1);
    const cube = simulate(cell, { width: 12, height: 12, last: '2009-12-31' });
    const { alert } = archive(cube);
    const isFound = (pixel) => seriesOf(cube, alert, pixel).includes(2);
    const half = (isLeft) => [...Array(144).keys()].filter((pixel) => pixel % 12 < 6 === isLeft);
    expect(shareOf(half(true), isFound)).toBeGreaterThan(0.9);
    expect(shareOf(half(false), isFound)).toBeLessThan(0.03);
  });

  it('finds a dry-season clearing that regreens with the rains', () => {
    const isDry = (date) => dayOfYear(date) > 170 && dayOfYear(date) < 260;
    const cube = simulate(({ date, normal, random }) => {
      if (isDry(date)) return date >= ONSET ? normal - 0.15 : normal;
      return [random.uniform() < 0.3 ? normal * random.uniform() : normal, Flag.marginal];
    });
    expect(statuses(cube, '2008-09-13', '2008-09-13')).toEqual([2]);
  });

  it('counts the scored, low and unscored pixels of the newest composite, and gives water no status', () => {
    const cube = simulate(({ date, x, normal }) => {
      if (x === 0) return [0, Flag.water];
      if (x === 1) return date < '2012' ? [0, Flag.cloud] : normal;
      return x === 2 && date > '2012-12' ? normal - 0.3 : normal;
    });
    const { counts, alert } = archive(cube);
    expect(counts).toEqual({ judged: 24, low: 6, unjudged: 6 });
    expect(distinct(seriesOf(cube, alert, 0))).toEqual([NODATA]);
  });

  it('finds fainter change at a higher sensitivity, and none below minChange', () => {
    const cube = simulate(shifted(-0.09), { width: 12, height: 12 });
    const found = (options) =>
      shareOf(between(cube, archive(cube, options).alert, '2008-08-12', '2008-08-12'), isConfirmed);
    expect(found({ sensitivity: 0.5 })).toBeLessThan(found() - 0.1);
    expect(found({ sensitivity: 2 })).toBeGreaterThan(found() + 0.1);
    expect(found({ sensitivity: 2, minChange: 0.2 })).toBe(0);
  });

  it('needs weeks to confirm, however close together the composites come', () => {
    const random = seededRandom(4);
    let day = toDay('2003-01-01');
    const dates = Array.from({ length: 600 }, () => fromDay((day += 1 + random.below(7))));
    for (const layout of [{ calendar: '8-day' }, { dates }]) {
      const cube = simulate(shifted(-0.3), layout);
      expect(statuses(cube, '2006', '2008-07-01').includes(2)).toBe(false);
      expect(statuses(cube, '2008-08-01', '2009-06-01')).toEqual([2]);
    }
  });

  it('finds a loss in sparse irregular scenes, and at a single point', () => {
    const random = seededRandom(5);
    let day = toDay('2001-01-01');
    const dates = Array.from({ length: 110 }, () => fromDay((day += 16 * (1 + random.below(4)))));
    for (const layout of [{ dates }, { width: 1, height: 1 }]) {
      const cube = simulate(shifted(-0.3), layout);
      expect(statuses(cube, '2001', '2008-06-01').includes(2)).toBe(false);
      expect(statuses(cube, '2009-01-01', '2010-01-01')).toEqual([2]);
    }
  });

  it('takes a single composite', () => {
    expect(distinct(archive(slice(simulate(), 0, 1)).alert)).toEqual([NODATA]);
  });

  it('refuses a cube too large for its state', () => {
    expect(() => archive({ ...slice(simulate(), 0, 1), width: 256, height: 256 })).toThrow(/Cut the cube into blocks/);
  });

  it('refuses options under which nothing could be scored', () => {
    expect(() => archive(simulate(), { minHistoryYears: 7 })).toThrow(/exceeds baselineYears/);
  });
});
