import { describe, expect, it } from 'vitest';
import { datesBetween, toDay } from '../../../src/raster/calendar.js';
import { compareSeasons } from '../../../src/viewer/page/seasons.js';
import { chanceText, vciText } from '../../../src/viewer/page/zone-facts.js';

const LEVELS = { 2019: 0.1, 2020: 0.9, 2021: 0.3, 2022: 0.4, 2023: 0.99 };
const rows = datesBetween('terra', '2019-01-01', '2023-06-10').map((date) => ({
  date,
  value: LEVELS[date.slice(0, 4)],
}));
const on = (samples, date) => samples.find(([day]) => day >= toDay(date))[1];

describe('a season against earlier years', () => {
  it('has their range and median on the same days, and leaves itself out', () => {
    const { years, current, least, median, most, last } = compareSeasons(rows);
    expect([years, current[0], current.at(-1)]).toEqual([4, [toDay('2022-09-14'), 0.4], [toDay('2023-06-10'), 0.99]]);
    const all = (date) => [least, median, most, last].map((samples) => on(samples, date));
    expect(all('2023-08-01')).toEqual([0.1, 0.35, 0.9, 0.4]);
    expect(all('2022-11-01')).toEqual([0.1, 0.3, 0.9, 0.3]);
  });

  it('bridges no long gap, and has no earlier year in a short record', () => {
    const broken = compareSeasons(rows.filter(({ date }) => date < '2022-03' || date > '2022-08'));
    expect([broken.years, on(broken.last, '2023-05-01'), on(broken.median, '2023-05-01')]).toEqual([3, null, 0.3]);
    expect(compareSeasons(rows.slice(0, 1)).years).toBe(0);
  });
});

describe("a zone's figures in words", () => {
  it('never round across a class break, or to certainty', () => {
    expect([34.97, 35, 0.3, null].map(vciText)).toEqual(['34.9', '35.0', '0.3', '–']);
    expect([0, 0.5, 1].map(chanceText)).toEqual(['<1 %', '50 %', '>99 %']);
  });
});
