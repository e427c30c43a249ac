import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { download, load, refusal } from '../support.js';

const STACK = { bands: [[3000], [4000], [5000]], nodata: -3000 };
const DATES = ['2020-01-01', '2020-01-17', '2020-02-02'];

test('dates are found in folders, in any case, among spaces and accents', async (context) => {
  const names = ['Région sud/2020-02-29/NDVI.TIF', 'Région sud/2020/366/Ndvi.Tiff', 'Région sud/2021/03/04/ndvi.tif'];
  const folder = download(context, Object.fromEntries(names.map((name) => [name, [5000]])));
  expect(await load(folder)).toMatchObject({
    dates: ['2020-02-29', '2020-12-31', '2021-03-04'],
    calendar: 'irregular',
  });
});

test('bands out of order are sorted by their dates', async (context) => {
  const folder = download(context, { 'stack.tif': { ...STACK, names: ['X2020.02.02', 'X2020.01.01', 'X2020.01.17'] } });
  expect(await load(folder)).toMatchObject({ dates: DATES, values: [[4000], [5000], [3000]], calendar: 'terra' });
});

test('a dates file is taken as people save it', async (context) => {
  const folder = download(context, { 'in/stack.tif': STACK });
  const forms = [
    DATES.join('\n'),
    DATES.join(', '),
    `\uFEFFdate\r\n${DATES.join('\r\n')}\r\n\r\n`,
    Buffer.from(`\uFEFFBand\tDatum\r\n1\t01.01.2020\r\n2\t17.01.2020\r\n3\t02.02.2020\r\n`, 'utf16le'),
    Buffer.from('Fechas de la región;\r;\rbanda;fecha\r3;2/2/2020\r1;1/1/2020\r2;17/1/2020\r', 'latin1'),
    `"","x"\n${DATES.map((date, at) => `"${at + 1}",${date}`).join('\n')}`,
    `"x"\n${DATES.map((date, at) => `"${at + 1}" ${date}`).join('\n')}`,
    'Composites exported on 2024-05-01\n\n2020001\n2020017\n2020033',
    'Jan 1, 2020\nJan 17, 2020\nFeb 2, 2020',
    '1 January 2020\n17 January 2020\n2 February 2020',
    'date\n43831\n43847\n43863',
    ['001', '017', '033'].map((day) => `MOD13Q1.A2020${day}.h08v06.061.2020328153617.hdf`).join('\n'),
  ];
  const dates = join(folder, 'dates.csv');
  for (const form of forms) {
    writeFileSync(dates, form);
    const found = await load(join(folder, 'in'), { dates });
    expect(found, String(form)).toMatchObject({ dates: DATES, values: STACK.bands });
  }
});

test('a dates file dates single files by name, or else in the order people number them', async (context) => {
  const texts = {
    'named.csv': 'file,date\nimg_10.tif,2020-01-01\nimg_2.tif,2020-01-17',
    'plain.txt': DATES.slice(0, 2).join('\n'),
  };
  const folder = download(context, { 'img_2.tif': [2000], 'img_10.tif': [9000] }, texts);
  expect((await load(folder, { dates: join(folder, 'named.csv') })).values).toEqual([[9000], [2000]]);
  expect((await load(folder, { dates: join(folder, 'plain.txt') })).values).toEqual([[2000], [9000]]);
});

test('a dates file of the wrong length, or in an ambiguous order, is refused', async (context) => {
  const texts = { 'short.txt': '2020-01-01\n2020-01-17', 'vague.txt': '01/01/2020\n01/02/2020\n01/03/2020' };
  const folder = download(context, { 'stack.tif': STACK }, texts);
  expect(await refusal(folder, { dates: join(folder, 'short.txt') })).toMatch(
    /lists 2 dates, but .*stack.tif has 3 bands/,
  );
  const dates = join(folder, 'vague.txt');
  expect(await refusal(folder, { dates })).toMatch(
    /line 2: "01\/02\/2020" may be 2020-02-01 or 2020-01-02.*--date-order/,
  );
  expect((await load(folder, { dates, dateOrder: 'dmy' })).dates[2]).toBe('2020-03-01');
  expect(await refusal(folder)).toMatch(/vague.txt line 2.*--date-order/);
});

test('an undated stack takes the one dates file beside it, but does not choose between two', async (context) => {
  const folder = download(context, { 'stack.tif': STACK }, { 'timeline.csv': DATES.join('\n'), 'notes.txt': 'Hello' });
  expect(await load(folder)).toMatchObject({ dates: DATES, warnings: [expect.stringContaining('timeline.csv')] });
  writeFileSync(join(folder, 'other.csv'), DATES.join('\n').replaceAll('2020', '2021'));
  expect(await refusal(folder)).toMatch(/stack.tif has 3 bands and no dates.*--dates/);
});

test("dates also come from a twin stack, GDAL's .aux.xml and terra's .aux.json", async (context) => {
  const twins = download(context, {
    'ndvi.tif': { ...STACK, names: DATES },
    'reliability.tif': { bands: [[0], [3], [1]] },
  });
  expect((await load(twins)).flags).toEqual([[0], [3], [1]]);
  const xml = DATES.map(
    (date, at) => `<PAMRasterBand band="${at + 1}"><Description>${date}</Description></PAMRasterBand>`,
  );
  const texts = {
    'a/s.tif.aux.xml': `<PAMDataset>${xml.join('')}</PAMDataset>`,
    'b/s.tif.aux.json': JSON.stringify({ time: DATES, timestep: 'days' }),
  };
  const folder = download(context, { 'a/s.tif': STACK, 'b/s.tif': STACK }, texts);
  for (const name of 'ab') expect(await load(join(folder, name))).toMatchObject({ dates: DATES, skipped: [] });
});

test('names that end in the year are read in the order that the whole series allows', async (context) => {
  const folder = download(context, { 'ndvi_02-03-2020.tif': [5000], 'ndvi_18-03-2020.tif': [5000] });
  expect((await load(folder)).dates).toEqual(['2020-03-02', '2020-03-18']);
  expect(await refusal(join(folder, 'ndvi_02-03-2020.tif'))).toMatch(/may be 2020-03-02 or 2020-02-03/);
});

test('an undated scene, a day that does not exist and a date off the calendar are each named', async (context) => {
  const folder = download(context, {
    'a/NDVI.tif': [5000],
    'a/NDVI_2020-01-01.tif': [5000],
    'b/MOD13Q1.A2019366.h08v06.tif': [5000],
    'c/MOD13Q1_NDVI_2020-01-03.tif': [5000],
    'd/MYD13Q1_NDVI_2020-01-15.tif': [5000],
  });
  expect(await refusal(join(folder, 'a'))).toMatch(/NDVI.tif has no date/);
  expect(await refusal(join(folder, 'b'))).toMatch(/dated A2019366, but there is no such day/);
  expect(await refusal(join(folder, 'c'))).toMatch(/no Terra composite starts then. The nearest is 2020-01-01/);
  expect(await refusal(join(folder, 'd'))).toMatch(/no Aqua composite starts then. The nearest is 2020-01-09/);
});

test("an event's date and production timestamp override a name, and pick one band of a stack", async (context) => {
  const folder = download(context, { 'NDVI.tif': [7000], 'stack.tif': { ...STACK, names: DATES } });
  const event = { date: DATES[1], stamp: '7', tile: 'mine', product: 'MOD13Q1' };
  const scenes = [{ date: DATES[1], stamp: '7' }];
  expect(await load(join(folder, 'NDVI.tif'), event)).toMatchObject({ tile: 'mine', calendar: 'terra', scenes });
  expect(await load(join(folder, 'stack.tif'), event)).toMatchObject({ scenes, values: [[4000]] });
  expect(await refusal(join(folder, 'stack.tif'), { date: '2021-01-01' })).toMatch(/no band dated 2021-01-01/);
});

test('monthly files and bands are dated on the first, with a note, whenever they were downloaded', async (context) => {
  const folder = download(
    context,
    {
      'files/ndvi_2020-01.tif': [3000],
      'files/ndvi_2020-02.tif': [4000],
      'files/ndvi_mean.tif': [3500],
      'got_2024-05-25/NDVI_Jan_2020.tif': [3000],
      'got_2024-05-25/NDVI_Feb_2020.tif': [4000],
      'bands/stack.tif': { bands: [[4000], [3000]], names: ['X2020.02', 'X2020.01'] },
      'listed/stack.tif': { bands: [[3000], [4000]] },
    },
    { 'listed/months.txt': 'Jan 2020\nFeb 2020' },
  );
  const months = { dates: ['2020-01-01', '2020-02-01'], values: [[3000], [4000]] };
  for (const name of ['files', 'got_2024-05-25', 'bands']) {
    const warnings = [expect.stringContaining('only the month')];
    expect(await load(join(folder, name)), name).toMatchObject({ ...months, warnings });
  }
  expect(await load(join(folder, 'listed'))).toMatchObject(months);
});

test('a year in a name neither replaces a day nor dates several scenes', async (context) => {
  const folder = download(context, {
    'a/ndvi_2020-01-17.tif': [3000],
    'a/fields_2019.tif': [1],
    'b/stack.tif': { ...STACK, names: ['wet_2020', 'dry_2020', 'wet_2021'] },
  });
  expect((await load(join(folder, 'a'))).dates).toEqual(['2020-01-17']);
  expect(await refusal(join(folder, 'b'))).toMatch(/3 bands and no dates/);
});
