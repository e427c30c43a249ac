import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { VerdureError } from '../../../src/errors.js';
import { decodeText } from '../../../src/util/decode-text.js';
import { textCell } from '../../../src/points/csv.js';
import { readPoints } from '../../../src/points/read/read.js';
import { placeReadings } from '../../../src/points/read/series.js';
import { datesBetween, fromDay, toDay } from '../../../src/raster/calendar.js';
import { NODATA } from '../../../src/raster/cube.js';

const RUNS = { seed: 6, numRuns: 150 };
const DATES = datesBetween('terra', '2019-11-01', '2020-03-31');
const NAMES = ['a', '007', 'Río, Alto', 'say "hi"', '=1+1', 'x;y', '2020-01-01', '__proto__', 'NA', '森', '#3'];

const anyRows = fc.uniqueArray(fc.constantFrom(...NAMES), { minLength: 1, maxLength: 4 }).chain((sites) => {
  const keys = sites.flatMap((site) => DATES.map((date) => ({ site, date })));
  const cells = fc.record({ value: fc.integer({ min: 300, max: 9999 }), flag: fc.integer({ min: 0, max: 3 }) });
  return fc.array(cells, { minLength: keys.length, maxLength: keys.length }).chain((all) =>
    fc.shuffledSubarray(
      keys.map((key, at) => ({ ...key, ...all[at] })),
      { minLength: keys.length },
    ),
  );
});

const anyStyle = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t'),
  order: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
  isScaled: fc.boolean(),
  dateOf: fc.constantFrom(
    (date) => date,
    (date) => `${date}T00:00:00Z`,
    (date) => date.split('-').reverse().join('.'),
    (date) => String(Date.parse(date)),
  ),
  title: fc.constantFrom([], ['Vegetation of my plots', '']),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  encoding: fc.constantFrom('utf8', 'utf16le'),
});

function save(rows, { delimiter, order, isScaled, dateOf, title, lineEnd, encoding }) {
  const numberOf = (value) => (isScaled ? String(value / 10000).replace('.', delimiter === ';' ? ',' : '.') : value);
  const cells = rows.map(({ site, date, value, flag }) => [
    `"${site.replaceAll('"', '""')}"`,
    dateOf(date),
    numberOf(value),
    flag,
  ]);
  const lines = [['site', 'date', 'NDVI', 'SummaryQA'], ...cells].map((row) =>
    order.map((at) => row[at]).join(delimiter),
  );
  return Buffer.from(`\uFEFF${[...title, ...lines].join(lineEnd)}`, encoding);
}

describe('a point table', () => {
  it('gives back its rows, in any order and however it was saved', () => {
    const property = fc.property(anyRows, anyStyle, (rows, style) => {
      const found = [...readPoints(decodeText(save(rows, style)), 'in.csv').sites].flatMap(
        ([site, { days, values, flags }]) => days.map((day, at) => [site, fromDay(day), values[at], flags[at]].join()),
      );
      expect(found.sort()).toEqual(rows.map(({ site, date, value, flag }) => [site, date, value, flag].join()).sort());
    });
    fc.assert(property, RUNS);
  });

  it('is read, or refused in one line that names it, whatever it holds', () => {
    const header = fc.array(
      fc.constantFrom('site', 'date', 'ndvi', 'QA', 'year', 'doy', 'band', 'value', '', ...DATES),
    );
    const cell = fc.constantFrom('a', '', '"', 'NA', 'NDVI', '0.5', '5000', '3', '2020', '2020.5', '1e999', ...DATES);
    const property = fc.property(header, fc.array(fc.array(cell, { maxLength: 5 })), (names, rows) => {
      try {
        readPoints([names, ...rows].join('\n'), 'in.csv');
      } catch (error) {
        if (!(error instanceof VerdureError)) throw error;
        expect(error.message).toMatch(/^in\.csv.*$/);
      }
    });
    fc.assert(property, { ...RUNS, numRuns: 1000 });
  });
});

describe("a site's composites", () => {
  const readingsOf = (rows) => ({
    days: rows.map(([day]) => day),
    values: rows.map(([, value]) => value),
    flags: rows.map(([, , flag]) => flag),
  });
  const placed = (dates, needsCalendar = true) =>
    placeReadings('a', readingsOf(dates.map((date) => [toDay(date), 5000, 0])), needsCalendar).series.cube.days.map(
      fromDay,
    );

  it('each hold the clearest and then highest of their rows, whatever the order or the repeats', () => {
    const row = fc.tuple(
      fc.integer({ min: 18200, max: 18400 }),
      fc.integer({ min: 0, max: 9 }),
      fc.integer({ min: 0, max: 3 }),
    );
    const property = fc.property(
      fc.array(row, { minLength: 1, maxLength: 60, size: 'max' }),
      fc.boolean(),
      (rows, needsCalendar) => {
        const { series } = placeReadings('a', readingsOf(rows), needsCalendar);
        expect(placeReadings('a', readingsOf([...rows.toReversed(), ...rows]), needsCalendar).series).toEqual(series);
        const { days, values, flags } = series.cube;
        expect(days[0]).toBeLessThanOrEqual(Math.min(...rows.map(([day]) => day)));
        days.forEach((start, t) => {
          const within = rows.filter(([day]) => day >= start && day < (days[t + 1] ?? Infinity));
          const [, value, flag] = within.sort((a, b) => a[2] - b[2] || b[1] - a[1])[0] ?? [0, NODATA, 4];
          expect([series.input[t], values[t], flags[t]]).toEqual([value, flag <= 1 ? value : NODATA, flag]);
        });
      },
    );
    fc.assert(property, RUNS);
  });

  it.each(['terra', 'aqua', '8-day'])('keep to the %s calendar across a gap and a mistyped date', (calendar) => {
    const dates = datesBetween(calendar, '2019-06-01', '2021-02-01');
    expect(placed(dates.toSpliced(5, 3).with(9, fromDay(toDay(dates[12]) + 1)))).toEqual(dates);
  });

  it('keep irregular dates only for a method that can take them', () => {
    expect(placed(['2020-01-05', '2020-02-10'], false)).toEqual(['2020-01-05', '2020-02-10']);
    expect(placed(['2020-01-05', '2020-02-10'])).toEqual(['2020-01-01', '2020-01-17', '2020-02-02']);
  });
});

describe("a site's name", () => {
  it('is one cell of the result, and never a formula', () => {
    const name = fc.string({ unit: fc.constantFrom(...'=+-@\t\r\n",; a1é'), minLength: 1 });
    const property = fc.property(name, (text) => {
      const [[cell, next], ...more] = parse(`${textCell(text)},next\n`, { record_delimiter: '\n' });
      expect([cell.replace(/^'/, ''), next, more]).toEqual([text, 'next', []]);
      if (!/^-1+$/.test(cell)) expect(cell).not.toMatch(/^\s*[=+\-@]/);
    });
    fc.assert(property, { ...RUNS, numRuns: 500 });
  });
});
