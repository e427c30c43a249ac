import { describe, expect, it } from 'vitest';
import { toDay } from '../../src/raster/calendar.js';
import { hashToUnit } from '../../src/util/random.js';
import { outlookOf, pastForecasts } from '../../src/zones/outlook.js';
import { terra } from './support.js';

/** A simulated VCI that follows an autoregression about 45. */
function simulated(dates) {
  let [last, before] = [0, 0];
  return dates.map((date, at) => {
    const noise = Math.sqrt(-2 * Math.log(1 - hashToUnit(1, at))) * Math.cos(2 * Math.PI * hashToUnit(2, at));
    [last, before] = [1.4 * last - 0.55 * before + 4 * noise, last];
    const vci = Math.max(0, Math.min(100, 45 + last));
    return { date, vci, filledVci: vci };
  });
}

const history = simulated(terra('1980-01-01', '2020-12-31'));
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;

describe('the outlook', () => {
  it('knows nothing of later rows', () => {
    const known = ({ origin, vci3m, interval }) => ({ origin, vci3m, interval });
    const early = pastForecasts(history.slice(0, 200), 3).map(known);
    expect(pastForecasts(history, 3).slice(0, early.length).map(known)).toEqual(early);
    expect(early.at(-1).origin).toBe(199);
  });

  it('does not lean on the newest smoothed values, which a stream has yet to revise', () => {
    const forecast = (rows) => pastForecasts(rows, 2).at(-1).vci3m;
    const last = history.at(-1);
    expect(Math.abs(forecast(history.with(-1, { ...last, vci: last.vci + 20 })) - forecast(history))).toBeLessThan(
      0.05,
    );
    expect(forecast(history.with(-1, { ...last, filledVci: last.vci + 20 }))).toBeGreaterThan(forecast(history) + 5);
  });

  it('is judged against the mean of the last 90 days', () => {
    for (const { origin, outcome } of pastForecasts(history.slice(0, 120), 2).slice(0, -2)) {
      const ages = history.map(({ date }) => toDay(history[origin + 2].date) - toDay(date));
      expect(outcome).toBeCloseTo(
        mean(history.filter((_, at) => ages[at] >= 0 && ages[at] < 90).map(({ vci }) => vci)),
        9,
      );
    }
  });

  it('beats holding the last value, with intervals and chances that hold', () => {
    const { steps } = outlookOf(history);
    expect(steps.map(({ date }) => date)).toEqual(['2021-01-01', '2021-01-17', '2021-02-02']);
    for (const { skill, low, vci3m, high } of steps) {
      expect(skill.rmse / skill.persistenceRmse).toBeLessThan(0.9);
      expect(Math.abs(skill.coverage - 0.9)).toBeLessThan(0.03);
      expect(low < vci3m && vci3m < high).toBe(true);
    }
    const past = pastForecasts(history, 3).filter(({ interval, outcome }) => interval && outcome >= 0);
    for (const [from, to] of [
      [0, 0.1],
      [0.1, 0.9],
      [0.9, 1],
    ]) {
      const group = past.filter(({ interval }) => interval.droughtChance >= from && interval.droughtChance <= to);
      const [promised, found] = [
        group.map(({ interval }) => interval.droughtChance),
        group.map(({ outcome }) => Number(outcome < 35)),
      ];
      expect(Math.abs(mean(promised) - mean(found))).toBeLessThan(0.1);
    }
  });

  it('follows dekads, and copes with a flat history', () => {
    const dates = Array.from({ length: 90 }, (_, at) =>
      new Date(Date.UTC(2000, Math.floor(at / 3), 1 + 10 * (at % 3))).toISOString().slice(0, 10),
    );
    expect(outlookOf(dates.map((date) => ({ date, vci: 0, filledVci: 0 }))).steps).toMatchObject(
      ['2002-07-01', '2002-07-11', '2002-07-21'].map((date) => ({
        date,
        vci3m: 0,
        high: 0,
        droughtChance: expect.closeTo(1, 1),
      })),
    );
  });

  it('says why there is none', () => {
    expect(outlookOf(history.slice(0, 68)).steps).toHaveLength(3);
    expect(outlookOf(history.slice(0, 67))).toMatchObject({
      steps: [],
      reason: expect.stringContaining('68 composites'),
    });
    expect(outlookOf([...history, { date: '2021-01-01', vci: null }])).toMatchObject({
      steps: [],
      reason: expect.stringContaining('VCI'),
    });
    expect(outlookOf([])).toMatchObject({ from: null, steps: [] });
  });
});
