import { expect, test } from 'vitest';
import { findCandidates } from '#dist/ingest/discovery/candidates.js';
import { assignDates } from '#dist/ingest/discovery/dating.js';
import { NO_CRS } from '#dist/raster/crs.js';
import { download, load } from '../support.js';

const pad = (number, width = 2) => String(number).padStart(width, '0');
const range = (first, last, step = 1) =>
  Array.from({ length: (last - first) / step + 1 }, (_, at) => first + at * step);
const each = (outer, inner, name) => outer.flatMap((a) => inner.map((b) => name(a, b)));
const YEARS = [2019, 2020];

/** Dates single-band files of these names, without writing them. */
async function dated(names, options = {}) {
  const grid = { width: 1, height: 1, origin: [0, 0], step: [1, -1], crs: NO_CRS };
  const candidates = names.flatMap((name) => {
    const bands = [{ description: '', items: new Map() }];
    return findCandidates({ label: `/data/${name}.tif`, name: '', grid, items: new Map(), bands });
  });
  const notes = { skipped: [], warnings: [] };
  const dates = (await assignDates(candidates, options, notes)).map(({ date }) => date);
  return { count: dates.length, span: `${dates[0]} ${dates.at(-1)}`, ...notes };
}

const patternsIn = (message) => [...message.matchAll(/--date-pattern '([^']+)'/g)].map(([, pattern]) => pattern);
const refusalOf = (names, options) => dated(names, options).then(expect.unreachable, (error) => error.message);

test.for([
  ['weeks', each(YEARS, range(1, 52), (y, n) => `smn_${y}${pad(n, 3)}`), '2020-12-23'],
  ['dekads', each(YEARS, range(1, 36), (y, n) => `ndvi_${y}_${pad(n)}_250m`), '2020-12-21'],
  ['dekads after two digits of year', each([19, 20], range(1, 36), (y, n) => `1km_ea${y}${pad(n)}`), '2020-12-21'],
  ['five-day periods', each(YEARS, range(1, 73), (y, n) => `ndvi_${y}${pad(n, 3)}`), '2020-12-26'],
  ['pentads', each([19, 20], range(1, 72), (y, n) => `wa${y}${pad(n)}`), '2020-12-26'],
  ['months after two digits of year', each([19, 20], range(1, 12), (y, n) => `ndvi${y}${pad(n)}`), '2020-12-01'],
  ['numbered composites', each(YEARS, range(1, 23), (y, n) => `ndvi_${y}_${n}`), '2020-12-18'],
  ['dekads as days', each(range(1, 12), [1, 2, 3], (m, n) => `ndvi_2019-${pad(m)}-${pad(n)}`), '2019-12-21'],
  ['dekads as one digit', each(range(1, 12), [1, 2, 3], (m, n) => `ndvi_2019${pad(m)}${n}`), '2019-12-21'],
  ['dekads after a letter', each(range(1, 4), [1, 2, 3], (m, n) => `ndvi_2019_${pad(m)}_d${n}`), '2019-04-21'],
  ['dekads called so', range(1, 9).map((n) => `ndvi_2019_dekad${n}`), '2019-03-21'],
  ['half months as days', each(range(1, 6), [1, 2], (m, n) => `GIMMS_V1.2_2019${pad(m)}${pad(n)}`), '2019-06-16'],
  ['days before the year', each(YEARS, range(1, 353, 16), (y, n) => `${pad(n, 3)}_${y}_`), '2020-12-18'],
  ['days under a year', each(YEARS, range(1, 353, 16), (y, n) => `${y}/NDVI/${pad(n, 3)}_crop`), '2020-12-18'],
  ['weeks under a year', each(YEARS, range(1, 52), (y, n) => `${y}/ndvi_${pad(n)}`), '2020-12-23'],
  ['dekads in a dated download', each([19, 20], range(1, 36), (y, n) => `2024-05-25/ea${y}${pad(n)}`), '2020-12-21'],
])('%s are read as such, with a note whose pattern reads them the same', async ([, names, last]) => {
  const expected = { count: names.length, span: `2019-01-01 ${last}`, skipped: [] };
  const found = await dated(names);
  expect(found).toMatchObject({ ...expected, warnings: [expect.stringContaining('--date-pattern')] });
  const [datePattern] = patternsIn(found.warnings[0]);
  expect(await dated(names, { datePattern })).toEqual({ ...expected, warnings: [] });
});

test.for([
  ['a year of weeks', range(1, 52).map((n) => `smn_2019${pad(n, 3)}`), '2019-01-01 2019-12-24'],
  ['weeks of two summers', each(YEARS, range(18, 49), (y, n) => `smn_${y}${pad(n, 3)}`), '2019-04-30 2020-12-02'],
  ['a year of dekads', range(1, 36).map((n) => `ea20${pad(n)}`), '2020-01-01 2020-12-21'],
  ['days after two digits of year', ['ndvi_190117', 'ndvi_190202', 'ndvi_190218'], '2019-01-17 2019-02-18'],
  ['months after their day', each(YEARS, range(1, 12), (y, m) => `ndvi_${y}-01-${pad(m)}`), '2019-01-01 2020-12-01'],
])('%s cannot be told, and the refusal offers a pattern that reads them', async ([, names, span]) => {
  const offered = patternsIn(await refusalOf(names));
  const spans = await Promise.all(offered.map(async (datePattern) => (await dated(names, { datePattern })).span));
  expect(spans).toContain(span);
});

test.for([
  ['daily scenes', range(1, 200).map((n) => `ndvi_2019${pad(n, 3)}`), '2019-01-01 2019-07-19'],
  [
    'the Januaries of two years',
    each(YEARS, range(1, 31), (y, n) => `ndvi_${y}-01-${pad(n)}`),
    '2019-01-01 2020-01-31',
  ],
  ['marked days', each(YEARS, range(1, 52), (y, n) => `ndvi.A${y}${pad(n, 3)}`), '2019-01-01 2020-02-21'],
  ['a week of days', range(1, 7).map((n) => `ndvi_2019-01-0${n}`), '2019-01-01 2019-01-07'],
  ["one of NOAA's weekly files", ['VHP.G04.C07.npp.P2019027.SM.SMN'], '2019-07-02 2019-07-02'],
])('%s are read without a note', async ([, names, span]) => {
  expect(await dated(names)).toEqual({ count: names.length, span, skipped: [], warnings: [] });
});

test.for([
  ['{year}w{isoweek}', 'v2_2020W01', '2019-12-30'],
  ['{yy}{month}15{half}', 'geo81jul15b', '1981-07-16'],
  ['{year}/*_{8day}', '2019/site 4/ndvi_46', '2019-12-27'],
  ['made*_%d%m%y', 'made(1)_170119', '2019-01-17'],
  ['to_{year}{doy}', 'from_2019001_to_2019016', '2019-01-16'],
])('the pattern %s dates %s on %s', async ([datePattern, name, date]) => {
  expect((await dated([name], { datePattern })).span).toBe(`${date} ${date}`);
});

test.for([
  ['{year}{fortnight}', /unknown field \{fortnight\}/],
  ['{week}', /needs one \{year\}/],
  ['{year}{month}{week}', /do not make one date/],
  ['{year}{day}', /do not make one date/],
  ['x{year}{week}', /matches no name/],
  ['{year}{dekad}', /ndvi_201940.tif is dated 201940, which is no date/],
])('the pattern %s is refused', async ([datePattern, cause]) => {
  expect(await refusalOf(['ndvi_201940'], { datePattern })).toMatch(cause);
});

test('names that may be years or dekads are read as years, with a note whose pattern reads the dekads', async () => {
  const names = range(1, 18).map((n) => `ea20${pad(n)}`);
  const { span, warnings } = await dated(names);
  expect(span).toBe('2001-01-01 2018-01-01');
  expect((await dated(names, { datePattern: patternsIn(warnings[0])[0] })).span).toBe('2020-01-01 2020-06-21');
});

test('a reading that would drop most of the files is refused, but a few strays are skipped', async () => {
  const scenes = ['2020-01-01', '2020-01-17'];
  expect(await refusalOf([...scenes, ...range(1, 9).map((n) => `img_${n}`)])).toMatch(/most of the files.*--dates/);
  expect(await dated([...scenes, 'plot_1', 'plot_2', 'plot_3'])).toMatchObject({ count: 2, skipped: { length: 3 } });
});

test("a pattern dates a stack's bands, with the year from the file's name", async (context) => {
  const folder = download(context, { 'ndvi_2019.tif': { bands: [[3000], [4000]], names: ['dek_02', 'dek_01'] } });
  const found = await load(folder, { datePattern: '{year}*dek_{dekad}' });
  expect(found).toMatchObject({ dates: ['2019-01-01', '2019-01-11'], values: [[4000], [3000]] });
});
