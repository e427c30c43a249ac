import { join } from 'node:path';
import { expect, test } from 'vitest';
import { download, load, NONE, refusal } from '../support.js';

const varied = (unit) => Array.from({ length: 120 }, (_, at) => (7000 + at) * unit);
const many = (value) => Array(120).fill(value);

test('every way to store an index and its nodata gives the same values', async (context) => {
  const forms = [
    ...[-3000, -32768, 32767, -9999].map((fill) => ({ values: [6543, -1234, fill] })),
    ...[10000, 0.0001].map((scale) => ({ values: [6543, -1234, -3000], scale })),
    { values: [6543, -1234, 77], nodata: 77 },
    ...[NaN, -3000, -0.3, 32767, -9999, -3.4e38].map((fill) => ({ values: [0.6543, -0.1234, fill], type: 'Float32' })),
    { values: [0.6543, -0.1234, -1.7e308], type: 'Float64' },
    { values: [0.6543, -0.1234, -0.99], type: 'Float32', nodata: -0.99 },
    // The tags of floats often outlive the scaling that they describe.
    ...[10000, 0.0001].map((scale) => ({ values: [0.6543, -0.1234, NaN], type: 'Float32', scale })),
    ...[1, 1e4, 1e-8].map((unit) => ({ values: [6543, -1234, -3000].map((value) => value * unit), type: 'Float32' })),
  ];
  const folder = download(context, Object.fromEntries(forms.map((form, at) => [`${at}/ndvi_2020-01-01.tif`, form])));
  for (const [at, form] of forms.entries()) {
    const found = await load(join(folder, String(at)));
    expect(found, JSON.stringify(form)).toMatchObject({ values: [[6543, -1234, NONE]], outOfRange: [0] });
  }
});

test('cloudy and empty floats are scaled as they are when read alone, and as the rest are', async (context) => {
  const scenes = { '01-01': many(7000), '01-17': many(35), '02-02': many(NaN), '02-18': [1, ...many(0).slice(1)] };
  const name = (day) => `MOD13Q1_NDVI_2020-${day}.tif`;
  const rasters = Object.entries(scenes).map(([day, values]) => [name(day), { values, type: 'Float32', nodata: NaN }]);
  const folder = download(context, Object.fromEntries(rasters));
  expect((await load(folder)).values.map(([first]) => first)).toEqual([7000, 35, NONE, 1]);
  expect((await load(join(folder, name('01-17')))).values[0][0]).toBe(35);
  expect((await load(join(folder, name('02-02')))).flags).toEqual([many(4)]);
});

test('a series of floats may change its scale between files, and outliers are counted', async (context) => {
  const folder = download(context, {
    'ndvi_2020-01-01.tif': { values: [37.5, ...varied(1e-4)], type: 'Float32' },
    'ndvi_2020-01-17.tif': { values: [1, ...varied(1)], type: 'Float32' },
  });
  expect(await load(folder)).toMatchObject({
    values: [
      [NONE, ...varied(1)],
      [1, ...varied(1)],
    ],
    outOfRange: [1, 0],
  });
});

test('a fill that no tag names does not sway the scale, even when it is most of the image', async (context) => {
  const values = [...many(-999), ...varied(1e-4), ...many(-999), ...many(-999), ...many(-999)];
  const found = await load(download(context, { 'ndvi_2020-01-01.tif': { values, type: 'Float32' } }));
  expect(found.values[0].filter((value) => value !== NONE)).toEqual(varied(1));
  expect(found.outOfRange).toEqual([480]);
});

test('bytes and percents are refused until --scale says what they mean', async (context) => {
  const bytes = download(context, { 'ndvi_2020-01-01.tif': { values: [200, 255], type: 'Byte' } });
  expect(await refusal(bytes)).toMatch(/holds bytes.*--scale/);
  expect((await load(bytes, { scale: 0.004, offset: -0.08, nodata: 255 })).values).toEqual([[7200, NONE]]);
  expect(await refusal(download(context, { 'ndvi_2020-01-01.tif': many(72) }))).toMatch(/numbers up to 72.*--scale/);
});

test('codes above the valid range of a product in bytes are not data', async (context) => {
  const raster = { values: [220, 254], type: 'Byte', scale: 0.004, offset: -0.08, items: { valid_range: '{0,250}' } };
  expect((await load(download(context, { 'c_gls_NDVI_202001010000.tif': raster }))).values).toEqual([[8000, NONE]]);
});

test('untagged zeros around an area are noted, with the flag that drops them', async (context) => {
  const folder = download(context, { 'ndvi_2020-01-01.tif': [...many(0), ...many(6000)] });
  expect((await load(folder)).warnings.join()).toMatch(/50 % of it is exactly 0.*--nodata 0/);
  expect(await load(folder, { nodata: 0 })).toMatchObject({ values: [[...many(NONE), ...many(6000)]], warnings: [] });
});

test('a round number that covers much of an untagged index is noted as a likely fill', async (context) => {
  const folder = download(context, { 'ndvi_2020-01-01.tif': [...many(-999), ...many(9999), ...varied(1)] });
  expect((await load(folder)).warnings).toEqual([
    expect.stringMatching(/33 % of it is exactly -999.*--nodata -999/),
    expect.stringMatching(/--nodata 9999/),
  ]);
});

test('integers that are mostly above 10000 are refused, but one code for saturation is not', async (context) => {
  const folder = download(context, {
    'a/ndvi_2020-01-01.tif': varied(1).map((value) => value + 10000),
    'b/ndvi_2020-01-01.tif': [...varied(1), ...many(20000), ...many(20000)],
  });
  expect(await refusal(join(folder, 'a'))).toMatch(/mostly numbers above 10000, up to 17119.*--scale/);
  expect((await load(join(folder, 'a'), { offset: -1, scale: 0.0001 })).values).toEqual([varied(1)]);
  expect((await load(join(folder, 'b'))).outOfRange).toEqual([240]);
});

test("numpy's 64-bit integers are read", async (context) => {
  const raster = { values: [6543, -1234, 77], type: 'Int64', nodata: 77 };
  expect((await load(download(context, { 'ndvi_2020-01-01.tif': raster }))).values).toEqual([[6543, -1234, NONE]]);
});

test('reflectances of an unnamed satellite are read with no offset, and that is noted', async (context) => {
  const folder = download(context, { 'red_2020-01-01.tif': [2000], 'nir_2020-01-01.tif': [6000] });
  const [plain, told] = [await load(folder), await load(folder, { product: 'sentinel-2-offset' })];
  expect([plain.values, told.values]).toEqual([[[5000]], [[6667]]]);
  expect([plain, told].map(({ warnings }) => /no offset/.test(warnings.join()))).toEqual([true, false]);
});

test('an anomaly and a cloud mask beside each date are left out, with a note for each', async (context) => {
  const rasters = {
    'ndvi_2020-01-01.tif': [7000],
    'ndvi_anomaly_2020-01-01.tif': [-500],
    'cloudmask_2020-01-01.tif': [1],
  };
  expect(await load(download(context, rasters))).toMatchObject({
    values: [[7000]],
    warnings: [expect.stringMatching(/cloudmask.*clouds count as data/), expect.stringMatching(/anomaly.*statistic/)],
  });
});
