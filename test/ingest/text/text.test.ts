import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDates } from '#dist/ingest/text/dates.js';
import { decodeText } from '#dist/util/decode-text.js';
import { parseNumber } from '#dist/ingest/text/numbers.js';
import { parseTable } from '#dist/ingest/text/table.js';

const SEEDED = { seed: 6, numRuns: 500 };
const where = (index) => `row ${index + 1}`;
const day = fc.integer({ min: 4000, max: 25000 }).map((days) => new Date(days * 86_400_000).toISOString().slice(0, 10));

const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(text, 'latin1'),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
];

test('a table gives the same cells however it was saved', () => {
  const site = fc.constantFrom('Doñana', 'plot 7', 'a, b', 'say "hi"', 'x;y');
  const saving = fc.record({
    rows: fc.array(fc.tuple(site, day, fc.integer({ min: -9999, max: 9999 })), { minLength: 1, maxLength: 8 }),
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    comma: fc.boolean(),
    quoteAll: fc.boolean(),
    title: fc.constantFrom([], ['NDVI of my sites'], ['Exported 2024-05-01, by me', ''], ['# a comment']),
    gap: fc.boolean(),
    end: fc.constantFrom('\n', '\r\n', '\r'),
    encode: fc.constantFrom(...ENCODINGS),
  });
  const property = fc.property(saving, ({ rows, delimiter, comma, quoteAll, title, gap, end, encode }) => {
    const quote = (cell) =>
      quoteAll || cell.includes(delimiter) || cell.includes('"') ? `"${cell.replaceAll('"', '""')}"` : cell;
    const number = (value) => String(value / 10000).replace('.', comma ? ',' : '.');
    const lines = [['site', 'date', 'ndvi'], ...rows.map(([name, date, value]) => [name, date, number(value)])];
    const body = lines.flatMap((cells) => [cells.map(quote).join(delimiter), ...(gap ? [delimiter.repeat(2)] : [])]);
    const table = parseTable(decodeText(encode([...title, ...body].join(end))), 'table');
    expect(table.header).toEqual(lines[0]);
    expect(
      table.rows.map(({ cells: [name, date, value] }) => [name, date, Math.round(parseNumber(value) * 10000)]),
    ).toEqual(rows);
    expect(table.rows[0].line).toBe(title.length + (gap ? 3 : 2));
  });
  fc.assert(property, SEEDED);
});

test('any bytes give a table or a one-line error', () => {
  const marks = fc.string({ unit: fc.constantFrom('"', ',', ';', '\n', '\r', ' ', '1', 'a', '#', '2020-01-01') });
  const property = fc.property(
    fc.oneof(
      fc.uint8Array(),
      marks.map((text) => Buffer.from(text)),
    ),
    (bytes) => {
      try {
        expect(parseTable(decodeText(bytes), 'table').rows.every(({ cells }) => cells.some(Boolean))).toBe(true);
      } catch (error) {
        expect(error).toMatchObject({ code: 'INPUT', message: expect.stringMatching(/^table .*$/) });
      }
    },
  );
  fc.assert(property, SEEDED);
});

test('rows without values stay rows, and never become the header', () => {
  const { header, rows } = parseTable(
    'site,date,ndvi\nA,2020-01-01,\nA,NA,NA\nA,2020-02-02,0.5\nA,2020-02-18,0.6\nA,2020-03-05,0.6\n',
    'table',
  );
  expect({ header, count: rows.length }).toEqual({ header: ['site', 'date', 'ndvi'], count: 5 });
});

test("a header may be a comment, but a spreadsheet's error is not one", () => {
  const { header, rows } = parseTable('# ndvi,date\n#N/A,2020-01-01\n0.5,2020-01-17\n0.6,2020-02-02\n', 'table');
  expect({ header, count: rows.length }).toEqual({ header: ['ndvi', 'date'], count: 3 });
});

test('dates are read correctly or refused as ambiguous, never misread', () => {
  const month = (m) => new Date(2000, m - 1).toLocaleString('en', { month: 'short' });
  const forms = fc.constantFrom(
    [(y, m, d) => `${y}-${m}-${d}T10:30:00Z`],
    [(y, m, d) => `${y}/${+m}/${+d}`],
    [(y, m, d) => `${y}${m}${d}`],
    [(y, m, d) => `${+d}-${month(m)}-${y.slice(2)}`],
    [(y, m, d) => `${month(m)} ${+d}, ${y}`],
    [(y, m, d) => String(Date.UTC(y, m - 1, d))],
    [(y, m, d) => `${d}.${m}.${y}`, 'dmy'],
    [(y, m, d) => `${+m}/${+d}/${y} 12:00:00 AM`, 'mdy'],
    [(y, m, d) => `${d}/${m}/${y.slice(2)}`, 'dmy'],
  );
  const property = fc.property(fc.array(day, { minLength: 1, maxLength: 4 }), forms, (dates, [form, order]) => {
    const cells = dates.map((date) => form(...date.split('-')));
    expect(parseDates(cells, { where, order, serials: true })).toEqual(dates);
    let unaided;
    try {
      unaided = parseDates(cells, { where, serials: true });
    } catch (error) {
      return void expect(error.message).toMatch(new RegExp(`may be .* or .*--date-order.*${order}`));
    }
    expect(unaided).toEqual(dates);
  });
  fc.assert(property, SEEDED);
});

test('a cell that is no date, or breaks the order of the rest, is named with its place', () => {
  expect(() => parseDates(['2020-01-01', '2019-02-29'], { where })).toThrow('row 2: "2019-02-29" is not a date.');
  expect(() => parseDates(['13/01/2020', '01/13/2020'], { where })).toThrow(/row 2.*in the order of those before it/);
});

test('numbers are read with either decimal mark, and text is not a number', () => {
  const cells = ['0,75', '.5', '−0.2', '1e-4', '7 500', '1.234,5', '1,234.5', '', 'NA', '0x10', '1,2,3'];
  expect(cells.map(parseNumber)).toEqual([0.75, 0.5, -0.2, 0.0001, 7500, 1234.5, 1234.5, ...Array(4).fill(undefined)]);
});
