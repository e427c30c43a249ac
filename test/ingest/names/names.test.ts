import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dateInName } from '#dist/ingest/names/dates.js';
import { layerInName } from '#dist/ingest/names/layers.js';
import { productInName, productNamed } from '#dist/ingest/names/products.js';

const SEEDED = { seed: 6, numRuns: 400 };
const day = fc.integer({ min: 4000, max: 25000 }).map((days) => new Date(days * 86_400_000));

function parts(date) {
  const iso = date.toISOString().slice(0, 10);
  const ordinal = (date - Date.UTC(date.getUTCFullYear(), 0, 0)) / 86_400_000;
  const [y, m, d] = iso.split('-');
  return { iso, y, m, d, j: String(ordinal).padStart(3, '0') };
}

/** Each provider's name for a day `a`, processed on a day `b`. */
const FORMS = [
  (a, b) => `MOD13A2.A${a.y}${a.j}.h18v09.061.${b.y}${b.j}080611.hdf`,
  (a) => `MOD13Q1.061__250m_16_days_NDVI_doy${a.y}${a.j}_aid0001.tif`,
  (a) => `MOD13Q1.061__250m_16_days_NDVI_doy${a.y}${a.j}000000_aid0001.tif`,
  (a) => `MOD13Q1.061__250m_16_days_NDVI_${a.y}${a.m}${a.d}T000000_aid0001.tif`,
  (a) => `MOD13Q1_NDVI_${a.y}_${a.j}.tif`,
  (a) => `${a.y}_${a.m}_${a.d}_NDVI`,
  (a) => `X${a.y}.${a.m}.${a.d}`,
  (a, b) => `LC08_L2SP_201024_${a.y}${a.m}${a.d}_${b.y}${b.m}${b.d}_02_T1_SR_B4.TIF`,
  (a) => `LE7170055${a.y}${a.j}AGS00`,
  (a) => `HLS.S30.T17SLU.${a.y}${a.j}T160901.v2.0.B8A.tif`,
  (a, b) => `S2A_MSIL2A_${a.y}${a.m}${a.d}T101031_N0500_R022_T32TNS_${b.y}${b.m}${b.d}T125722.SAFE`,
  (a) => `ndvi_2019_250m_${a.iso}.tif`,
];

test("every provider's name gives its day, in any case and after any words", () => {
  const prefix = fc.constantFrom('', 'my site_', 'Doñana ', 'plot12-');
  const casing = fc.constantFrom('toString', 'toLowerCase', 'toUpperCase');
  const property = fc.property(fc.constantFrom(...FORMS), day, day, prefix, casing, (form, a, b, words, change) => {
    expect(dateInName(`${words}${form(parts(a), parts(b))}`[change]())?.date).toBe(parts(a).iso);
  });
  fc.assert(property, { ...SEEDED, numRuns: 2000 });
});

test('29 February and day 366 exist in leap years only', () => {
  const dates = ['2020-02-29', 'A2020366', '2019-02-29', 'A2019366'].map((name) => dateInName(name).date);
  expect(dates).toEqual(['2020-02-29', '2020-12-31', undefined, undefined]);
});

test('any text gives a real day or none, and breaks no parser', () => {
  const fragments = fc.constantFrom(
    '2020',
    '19',
    '0',
    '1',
    '366',
    '_',
    '-',
    '.',
    'A',
    'doy',
    'T',
    'LC08',
    'B',
    'ndvi',
    'é',
  );
  const name = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fragments, maxLength: 12 }));
  const property = fc.property(name, (text) => {
    const { date } = dateInName(text) ?? {};
    if (date) expect(new Date(date).toISOString().slice(0, 10)).toBe(date);
    expect(layerInName(text) ?? '').toMatch(/^[\w-]*$/);
    expect(productInName(text).tile ?? 'none').toMatch(/^[\w-]+$/);
  });
  fc.assert(property, SEEDED);
});

test.for(
  Object.entries({
    '1 km 16 days NDVI': 'ndvi',
    Red_River_NDVI_2020: 'ndvi',
    'Blue Nile 2020-01-01': undefined,
    '250m_16_days_red_reflectance': 'red',
    NDVI_good_quality: 'ndvi',
    SitePixelReliability20200101: 'reliability',
    'MCD15A3H.A2020001': 'other',
    ndvi_QA_masked: 'ndvi',
    ndvi_reliability: 'reliability',
    '2000_02_18_DetailedQA': 'vi-quality',
    MOD13Q1_EVI_2016_001: 'evi',
    '1_km_16_days_EVI2': 'other',
    GNDVI: 'other',
    'CMG 0.05 Deg 16 days NDVI std dev': 'other',
    LC08_SR_QA_AEROSOL: 'other',
    LC08_ST_B10: 'other',
    'HLS.S30.T17SLU.2020117T160901.v2.0.B8A': 'B8A',
    LT05_sr_band3: 'B3',
    'Band 4': undefined,
  }),
)('%s is the layer %s', ([name, layer]) => expect(layerInName(name)).toBe(layer));

test.for(
  Object.entries({
    'myd13q1.a2020009.H08V06.061.2020328153617': {
      product: 'mod13',
      sensor: 'aqua',
      tile: 'h08v06',
      stamp: '2020328153617',
    },
    'VJ113A1.A2025001.h18v09': { product: 'vnp13' },
    LC09_L1TP_013032_20220131_20220131_02_T1_B4: { product: 'landsat-toa', sensor: 'oli', tile: 'p013r032' },
    LE07_CU_003009_20200101_20210504_02_SR_B4: { product: 'landsat', sensor: 'tm', tile: 'cu-h003v009' },
    'HLSS30.020_B04_doy2020117_aid0001_17N': { product: 'hls', sensor: 'msi', tile: 'aid0001_17n' },
    T32TNS_20230723T101031_B04_10m: { product: 'sentinel-2', tile: 'T32TNS', scaling: { offset: -0.1 } },
  }),
)('%s tells its product', ([name, clues]) => expect(productInName(name)).toMatchObject(clues));

test('an unknown --product lists the known ones', () => {
  expect(() => productNamed('constructor')).toThrow(/no product "constructor".*mod13, vnp13/);
});

test("a person's own name for a Landsat scene tells its sensor, unless it names two", () => {
  const names = ['L8_2020-01-01', 'landsat-9 site', 'LS5_1999', 'Landsat7_ndvi', 'L7_L8_merged', 'well8'];
  expect(names.map((name) => productInName(name).sensor)).toEqual(['oli', 'oli', 'tm', 'tm', undefined, undefined]);
});
