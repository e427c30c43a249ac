import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkStated } from '#dist/ingest/products/stated.js';
import { download, load, NONE, refusal } from './support.js';

const [GOOD, MARGINAL, SNOW, CLOUD, MISSING] = [0, 1, 2, 3, 4];
const NDVI = [5000, 6000, 7000, 8000];

describe('--mask', () => {
  test('takes clear or cloudy codes, bits, or a known kind of layer', async (context) => {
    const folder = download(context, { 'ndvi_2020-01-01.tif': NDVI, 'Wolken_2020-01-01.tif': [0, 4, 6, 9] });
    const rules = {
      'clear=4-6': [CLOUD, GOOD, GOOD, CLOUD],
      'cloud=0, 9': [CLOUD, GOOD, GOOD, CLOUD],
      'cloud-bits=0,1': [GOOD, GOOD, CLOUD, CLOUD],
      'clear-bits=1-2': [CLOUD, CLOUD, GOOD, CLOUD],
      scl: [MISSING, GOOD, GOOD, CLOUD],
    };
    for (const [rule, flags] of Object.entries(rules)) {
      expect((await load(folder, { mask: `wolken:${rule}` })).flags, rule).toEqual([flags]);
    }
  });

  test('finds its layer as a file, a folder, a band, a stack or a name in --bands', async (context) => {
    const mask = [0, 0, 1, 0];
    const dated = { names: ['2020-01-01', '2020-01-17'] };
    const folder = download(context, {
      'file/ndvi_2020-01-01.tif': NDVI,
      'file/ndvi_2020-01-01_cloud.tif': mask,
      'folder/index/2020-01-01.tif': NDVI,
      'folder/cloud/2020-01-01.tif': mask,
      'band/site_2020-01-01.tif': { bands: [NDVI, mask], names: ['NDVI', 'CLOUD'] },
      'stack/ndvi.tif': { bands: [NDVI, NDVI], ...dated },
      'stack/cloud.tif': { bands: [mask, mask] },
      'listed/site_2020-01-01.tif': { bands: [mask, NDVI] },
      'chance/ndvi_2020-01-01.tif': NDVI,
      'chance/cloud_2020-01-01.tif': { values: [0.1, 0, 0.7, 0.25], type: 'Float32' },
    });
    for (const layout of ['file', 'folder', 'band', 'stack', 'listed', 'chance']) {
      const bands = layout === 'listed' ? ['cloud', 'ndvi'] : undefined;
      const { values } = await load(join(folder, layout), { mask: 'cloud:clear=0-0.3', bands });
      expect(values[0], layout).toEqual([5000, 6000, NONE, 8000]);
    }
  });

  test('leaves a date without it marginal, and refuses a name that no layer has', async (context) => {
    const rasters = { 'ndvi_2020-01-01.tif': NDVI, 'm_2020-01-01.tif': [0, 0, 0, 0], 'ndvi_2020-01-17.tif': NDVI };
    const folder = download(context, rasters);
    expect((await load(folder, { mask: 'm:clear=0' })).flags.map(([first]) => first)).toEqual([GOOD, MARGINAL]);
    expect(await refusal(folder, { mask: 'cloud:clear=0' })).toMatch(/No layer named "cloud".*--mask/);
  });

  test.for(['cloud', ':clear=1', 'a:clear=', 'a:clear=2-1', 'a:cloud-bits=40', 'a:constructor'])(
    'refuses %s',
    (mask) => {
      expect(() => checkStated({ mask })).toThrow(/--mask .* cannot be read. Write NAME:clear=/);
    },
  );
});

describe('a mask that is not named by a flag', () => {
  test("is applied if it is FORCE's, Planet's or sits'", async (context) => {
    const bands = { bands: [Array(4).fill(500), Array(4).fill(4500)], names: ['red', 'nir'] };
    const folder = download(context, {
      'force/20200104_LEVEL2_LND08_BOA.tif': bands,
      'force/20200104_LEVEL2_LND08_QAI.tif': { values: [64, 4, 16, 1], nodata: 1 },
      'planet/20200104_101010_0f4e_3B_AnalyticMS_SR.tif': bands,
      'planet/20200104_101010_0f4e_3B_udm2.tif': {
        bands: [
          [1, 0, 1, 1],
          [0, 1, 0, 0],
        ],
        names: ['clear', 'cloud'],
      },
      'sits/SENTINEL-2_MSI_20LKP_NDVI_2020-01-04.tif': NDVI,
      'sits/SENTINEL-2_MSI_20LKP_CLOUD_2020-01-04.tif': [4, 9, 11, 7],
    });
    expect((await load(join(folder, 'force'))).flags).toEqual([[GOOD, CLOUD, SNOW, MISSING]]);
    expect((await load(join(folder, 'planet'))).flags).toEqual([[GOOD, CLOUD, GOOD, GOOD]]);
    expect((await load(join(folder, 'sits'))).flags).toEqual([[GOOD, CLOUD, SNOW, MARGINAL]]);
  });

  test('is otherwise left out, with a note that its clouds count as data', async (context) => {
    const names = ['CLOUD', 'mask', 'NDVI300-QFLAG', 'QC', 'MSK_CLDPRB', 'cloud_probability', 'flags', 'udm'];
    const rasters = names.flatMap((name, at) => [
      [`${at}/ndvi_2020-01-01.tif`, NDVI],
      [`${at}/${name}_2020-01-01.tif`, [0, 1, 0, 0]],
    ]);
    const folder = download(context, { ...Object.fromEntries(rasters), 'x/cloud_forest_2020-01-01.tif': NDVI });
    for (const [at, name] of names.entries()) {
      expect(await load(join(folder, String(at))), name).toMatchObject({
        values: [NDVI],
        warnings: [expect.stringMatching(new RegExp(`${name}.*clouds count as data.*--mask`))],
      });
    }
    expect(await load(join(folder, 'x'))).toMatchObject({ values: [NDVI], warnings: [] });
  });
});

describe('--bands', () => {
  test('names the bands of a file of one date, and skips the rest', async (context) => {
    const bands = [Array(4).fill(500), NDVI, Array(4).fill(4500), [0, 1, 2, 3]];
    const folder = download(context, { 'site_2020-01-01.tif': { bands } });
    expect((await load(folder, { bands: ['-', 'ndvi'] })).values).toEqual([NDVI]);
    expect((await load(folder, { bands: ['red', '-', 'NIR'] })).values).toEqual([Array(4).fill(8000)]);
    expect((await load(folder, { bands: ['-', 'ndvi', '-', 'reliability'] })).flags).toEqual([[0, 1, 2, 3]]);
    expect(await refusal(folder, { bands: Array(5).fill('ndvi') })).toMatch(/names 5 bands, but .* has 4/);
    expect(() => checkStated({ bands: ['nvdi'] })).toThrow(/no known layer with "nvdi"/);
  });

  test('repeats for each date of a stack', async (context) => {
    const folder = download(
      context,
      { 'stack.tif': { bands: [NDVI, [0, 0, 0, 3], NDVI, [3, 0, 0, 0]] } },
      { 'dates.txt': '2020-01-01\n2020-01-17\n' },
    );
    expect(await load(folder, { bands: ['ndvi', 'reliability'], dates: join(folder, 'dates.txt') })).toMatchObject({
      dates: ['2020-01-01', '2020-01-17'],
      flags: [
        [GOOD, GOOD, GOOD, CLOUD],
        [CLOUD, GOOD, GOOD, GOOD],
      ],
    });
  });
});

test("names give FORCE's NDV, MODIS's valid range, PKU's scale and Copernicus's codes", async (context) => {
  const folder = download(context, {
    'a/LNDLG_EVI_20200101.tif': [3000],
    'a/LNDLG_NDV_20200101.tif': [7000],
    'b/TERRA_MODIS_012010_NDVI_2013-09-14.tif': [-2987, -1500, 7000],
    'd/PKU_GIMMS_NDVI_V1.2_20200101.tif': { bands: [[348], [0]] },
    'c/c_gls_NDVI300-NDVI_202001010000_GLOBE.tiff': { values: [220, 254], type: 'Byte', scale: 0.004, offset: -0.08 },
  });
  expect(await load(join(folder, 'a'))).toMatchObject({ index: 'ndvi', values: [[7000]] });
  expect((await load(join(folder, 'b'))).values).toEqual([[NONE, -1500, 7000]]);
  expect((await load(join(folder, 'c'))).values).toEqual([[8000, NONE]]);
  expect((await load(join(folder, 'd'), { bands: ['ndvi', '-'] })).values).toEqual([[3480]]);
});
