import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { download, load, NONE, refusal, UTM } from './support.js';

const [GOOD, MARGINAL, SNOW, CLOUD, MISSING, WATER] = [0, 1, 2, 3, 4, 5];
const ndvi = (red, nir) => Math.round((10000 * (nir - red)) / (nir + red));
const band = (values, more = {}) => ({ values, type: 'UInt16', ...UTM, ...more });
const times = (count, value) => Array(count).fill(value);

describe('MOD13', () => {
  test('reliability gives the flags, and only good and marginal values are kept', async (context) => {
    const name = 'MOD13Q1.A2020049.h08v06.061.2020328153617.250m_16_days';
    const folder = download(context, {
      [`a/${name}_NDVI.tif`]: { values: [7000, 6000, 1000, 4000, -3000, 5000, -2500, 10001], scale: 10000 },
      [`b/${name}_pixel_reliability.tif`]: { values: [0, 1, 2, 3, 255, 255, 0, 0], type: 'Byte', nodata: 0 },
    });
    expect(await load(folder)).toMatchObject({
      tile: 'h08v06',
      product: 'mod13',
      calendar: 'terra',
      scenes: [{ date: '2020-02-18', stamp: '2020328153617' }],
      values: [[7000, 6000, ...times(6, NONE)]],
      flags: [[GOOD, MARGINAL, SNOW, CLOUD, ...times(4, MISSING)]],
      outOfRange: [2],
      warnings: [],
    });
  });

  test("AppEEARS's EVI is read with VI Quality, and its reports are skipped", async (context) => {
    const name = (layer) => `MOD13Q1.061__250m_16_days_${layer}_doy2024033_aid0001.tif`;
    const folder = download(
      context,
      {
        [name('EVI')]: { values: times(6, 4000), items: { scale_factor: '0.0001' } },
        [name('VI_Quality')]: { values: [2112, 2185, 18449, 2062, 65535, 2112 + 32768], type: 'UInt16' },
        [name('composite_day_of_the_year')]: times(6, 40),
      },
      { 'MOD13Q1-061-Statistics.csv': 'File Name,Date\n', 'README.md': '' },
    );
    const found = await load(folder);
    expect(found).toMatchObject({ tile: 'aid0001', index: 'evi', dates: ['2024-02-02'] });
    expect(found.flags).toEqual([[GOOD, MARGINAL, SNOW, CLOUD, MISSING, MARGINAL]]);
    expect(found.skipped).toHaveLength(3);
  });

  test("MODIStsp's Terra and Aqua make one 8-day tile, and --index picks the index", async (context) => {
    const rasters = {};
    for (const [product, day] of [
      ['MOD', '001'],
      ['MYD', '009'],
      ['MOD', '017'],
    ]) {
      for (const [layer, value] of Object.entries({ NDVI: 7000, EVI: 4000, Rely: 1, QA_usef: 3, DOY: 5 })) {
        rasters[`${layer}/${product}13Q1_${layer}_2016_${day}.tif`] = [value];
      }
    }
    const folder = download(context, rasters);
    expect(await load(folder)).toMatchObject({ calendar: '8-day', values: times(3, [7000]), flags: times(3, [1]) });
    expect(await load(folder, { index: 'evi' })).toMatchObject({ index: 'evi', values: times(3, [4000]) });
  });

  test("Earth Engine's split export of floats is put together, whatever it is called", async (context) => {
    const names = ['2000_03_05_NDVI', '2000_03_05_SummaryQA', '2000_02_18_NDVI', '2000_02_18_SummaryQA'];
    const part = (x, bands) => ({ bands, names, type: 'Float32', srs: 'EPSG:4326', transform: [x, 1, 0, 5, 0, -1] });
    const folder = download(context, {
      'my export-0000000000-0000000000.tif': part(10, [
        [6000, NaN],
        [0, NaN],
        [5000, 5100],
        [0, 3],
      ]),
      'my export-0000000000-0000000002.tif': part(12, [[6200], [1], [5200], [0]]),
    });
    expect(await load(folder)).toMatchObject({
      product: 'mod13',
      grid: { width: 3, origin: [10, 5] },
      dates: ['2000-02-18', '2000-02-18', '2000-03-05', '2000-03-05'],
      values: [
        [5000, NONE, NONE],
        [NONE, NONE, 5200],
        [6000, NONE, NONE],
        [NONE, NONE, 6200],
      ],
    });
  });

  test('a layer called only QA is recognized as reliability or VI Quality by its codes', async (context) => {
    const folder = download(context, {
      'a/MOD13Q1_NDVI_2020_001.tif': [5000, 5000],
      'a/MOD13Q1_QA_2020_001.tif': [0, 2],
      'b/MOD13Q1_NDVI_2020_001.tif': [5000, 5000],
      'b/MOD13Q1_QA_2020_001.tif': [2112, 2062],
    });
    expect((await load(join(folder, 'a'))).flags).toEqual([[GOOD, SNOW]]);
    expect((await load(join(folder, 'b'))).flags).toEqual([[GOOD, CLOUD]]);
  });

  test('a date that lacks the quality layer of the others is marginal, and is noted', async (context) => {
    const folder = download(context, {
      'MOD13Q1_NDVI_2020_001.tif': [5000],
      'MOD13Q1_Rely_2020_001.tif': [0],
      'MOD13Q1_NDVI_2020_017.tif': [5000],
      'MOD13Q1_Rely_2020_033.tif': [0],
    });
    const { flags, warnings } = await load(folder);
    expect(flags).toEqual([[GOOD], [MARGINAL]]);
    expect(warnings.join()).toMatch(/2020_033.tif: there is no NDVI.*no quality layer for 2020-01-17/);
  });

  test('the newest production of a composite is read, with its own quality layer', async (context) => {
    const name = (version, layer) => `MOD13A2.A2018001.h09v07.${version}.1_km_16_days_${layer}.tif`;
    const folder = download(context, {
      [name('006.2018017223926', 'NDVI')]: [1000],
      [name('006.2018017223926', 'pixel_reliability')]: [3],
      [name('061.2021316114237', 'NDVI')]: [2000],
      [name('061.2021316114237', 'pixel_reliability')]: [1],
    });
    expect(await load(folder)).toMatchObject({ values: [[2000]], flags: [[1]], skipped: { length: 2 } });
  });
});

describe('VNP13', () => {
  const layers = (prefix) => ({
    [`${prefix}NDVI_2024-01-09.tif`]: [-3000, 5000, 5000, 5000, 5000, -15000, -13000],
    [`${prefix}pixel_reliability_2024-01-09.tif`]: [2, 3, 8, 9, 10, -4, -1],
  });

  test('has its own fills and ranks, and -3000 is data', async (context) => {
    expect(await load(download(context, layers('VNP13A1_')))).toMatchObject({
      values: [[-3000, 5000, ...times(5, NONE)]],
      flags: [[GOOD, MARGINAL, SNOW, CLOUD, MISSING, WATER, MISSING]],
    });
  });

  test('is not taken for MODIS when nothing names it', async (context) => {
    const folder = download(context, layers(''));
    expect(await refusal(folder)).toMatch(/codes such as 8.*--product vnp13/);
    expect((await load(folder, { product: 'VIIRS' })).flags[0][2]).toBe(SNOW);
  });
});

describe('Landsat', () => {
  const reflectance = (stored) => stored * 0.0000275 - 0.2;
  const EIGHT = 'LC08_L2SP_098084_20210503_20210508_02_T1';
  const CLEAR = 21824;

  test('applies the offset, takes the bands of each satellite, and does not trust the clear bit', async (context) => {
    const seven = 'LE07_L2SP_098084_20210511_20210606_02_T1';
    const folder = download(context, {
      [`${EIGHT}_SR_B3.TIF`]: band(times(6, 1)),
      [`${EIGHT}_SR_B4.TIF`]: band([9000, 9000, 9000, 9000, 0, 7000]),
      [`${EIGHT}_SR_B5.TIF`]: band([20000, 20000, 20000, 20000, 0, 7100]),
      [`${EIGHT}_QA_PIXEL.TIF`]: band([CLEAR, 23888, 30048, 22280, 1, CLEAR]),
      [`${EIGHT}_QA_RADSAT.TIF`]: band(times(6, 0)),
      [`${EIGHT}_ST_QA.TIF`]: band(times(6, 0)),
      [`${seven}_SR_B3.TIF`]: band(times(6, 10000)),
      [`${seven}_SR_B4.TIF`]: band(times(6, 18000)),
      [`${seven}_SR_B5.TIF`]: band(times(6, 1)),
      [`${seven}_QA_PIXEL.TIF`]: band(times(6, 5440)),
    });
    const found = await load(folder);
    expect(found).toMatchObject({ tile: 'p098r084', calendar: 'irregular', dates: ['2021-05-03', '2021-05-11'] });
    expect(found.values[0][0]).toBe(ndvi(reflectance(9000), reflectance(20000)));
    expect(found.values[1][0]).toBe(ndvi(reflectance(10000), reflectance(18000)));
    expect(found.flags[0]).toEqual([GOOD, CLOUD, SNOW, CLOUD, MISSING, MISSING]);
    expect(found.outOfRange).toEqual([1, 0]);
  });

  test('computes EVI with the blue band, and says so when that is absent', async (context) => {
    const [blue, red, nir] = [8000, 9000, 20000].map(reflectance);
    const files = { [`${EIGHT}_SR_B4.TIF`]: band([9000]), [`${EIGHT}_SR_B5.TIF`]: band([20000]) };
    expect(await refusal(download(context, files), { index: 'evi' })).toMatch(/no blue band with it, which EVI needs/);
    const { values } = await load(download(context, { ...files, [`${EIGHT}_SR_B2.TIF`]: band([8000]) }), {
      index: 'evi',
    });
    expect(values).toEqual([[Math.round((25000 * (nir - red)) / (nir + 6 * red - 7.5 * blue + 1))]]);
  });

  test('asks which satellite an unnamed export is from', async (context) => {
    const raster = { bands: [[0.05], [0.45], [CLEAR]], names: ['SR_B4', 'SR_B5', 'QA_PIXEL'], type: 'Float64', ...UTM };
    const folder = download(context, { 'site_2021-05-03.tif': raster });
    expect(await refusal(folder)).toMatch(/--product landsat-8/);
    expect((await load(folder, { product: 'landsat-8' })).values).toEqual([[8000]]);
  });

  test("Level 1 of Landsat 5 takes each band's gain from the MTL file", async (context) => {
    const id = 'LT05_L1TP_090084_19980308_20200909_02_T1';
    const files = { [`${id}_B3.TIF`]: band([30], { type: 'Byte' }), [`${id}_B4.TIF`]: band([100], { type: 'Byte' }) };
    expect(await refusal(download(context, files))).toMatch(/_MTL.txt/);
    const gains = { MULT_BAND_3: '2.2E-03', MULT_BAND_4: '2.7E-03', ADD_BAND_3: '-0.004', ADD_BAND_4: '-0.007' };
    const lines = Object.entries(gains).map(([name, value]) => `  REFLECTANCE_${name} = ${value}\n`);
    const folder = download(context, files, { [`${id}_MTL.txt`]: `SUN_ELEVATION = 41.5\n${lines.join('')}` });
    expect(await load(folder)).toMatchObject({ product: 'landsat-toa', values: [[ndvi(0.062, 0.263)]], skipped: [] });
  });
});

test('HLS takes B05 from Landsat and B8A from Sentinel-2, as two scenes of one day', async (context) => {
  const rasters = {};
  const scenes = {
    'L30.T17SLU.2020117T155500': { B05: 3000, B8A: 1 },
    'S30.T17SLU.2020117T160901': { B05: 1, B08: 1, B8A: 4500 },
  };
  for (const [scene, nir] of Object.entries(scenes)) {
    for (const [name, value] of Object.entries({ B04: 500, ...nir })) {
      rasters[`HLS.${scene}.v2.0.${name}.tif`] = band([...times(4, value), -9999], { type: 'Int16' });
    }
    rasters[`HLS.${scene}.v2.0.Fmask.tif`] = band([64, 192, 68, 80, 255], { type: 'Byte' });
  }
  const found = await load(download(context, rasters));
  expect(found).toMatchObject({ tile: 'T17SLU', product: 'hls', dates: ['2020-04-26', '2020-04-26'] });
  expect(found.values.map(([first]) => first)).toEqual([ndvi(500, 3000), ndvi(500, 4500)]);
  expect(found.flags).toEqual(times(2, [GOOD, MARGINAL, CLOUD, SNOW, MISSING]));
});

describe('Sentinel-2', () => {
  const at = (metres, values, width, more) =>
    band(values, { width, transform: [600000, metres, 0, 5100000, 0, -metres], ...more });

  test('a SAFE folder is read at 10 m under its 20 m mask, with the offset of its baseline', async (context) => {
    const jp2 = { driver: 'JP2OpenJPEG', options: ['REVERSIBLE=YES', 'QUALITY=100', 'NBITS=15'] };
    const rasters = {};
    for (const [day, baseline, offset] of [
      ['20190723', '0213', 0],
      ['20190802', '0500', 1000],
    ]) {
      const safe = `S2A_MSIL2A_${day}T101031_N${baseline}_R022_T32TNS_20230101T125722.SAFE`;
      const granule = `${safe}/GRANULE/L2A_T32TNS_A021326_${day}T101347`;
      const name = (layer, metres) => `${granule}/IMG_DATA/R${metres}m/T32TNS_${day}T101031_${layer}_${metres}m.jp2`;
      rasters[name('B04', 10)] = at(10, times(8, 500 + offset), 4, jp2);
      rasters[name('B08', 10)] = at(10, times(8, 4500 + offset), 4, jp2);
      rasters[name('B04', 20)] = rasters[name('B8A', 20)] = at(20, [1, 1], 2, jp2);
      rasters[name('SCL', 20)] = at(20, [4, 9], 2, { ...jp2, options: jp2.options.slice(0, 2), type: 'Byte' });
      rasters[`${granule}/QI_DATA/MSK_DETFOO_B04.jp2`] = at(10, times(8, 1), 4, jp2);
    }
    const row = [8000, 8000, NONE, NONE];
    expect(await load(download(context, rasters))).toMatchObject({
      tile: 'T32TNS',
      values: times(2, [...row, ...row]),
    });
  });
});
