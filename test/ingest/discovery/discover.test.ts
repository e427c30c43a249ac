import { copyFileSync, realpathSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { verdure } from '../../support/cli.js';
import { temporaryFolder } from '../../support/environment.js';
import { download, gdal, load, NONE, refusal, UTM } from '../support.js';

const from = (x, y = 5100000, step = 30) => ({ srs: UTM.srs, transform: [x, step, 0, y, 0, -step] });
const ids = ({ tiles }) => tiles.map(({ tile }) => tile);

describe('files', () => {
  test('sidecars and unrelated rasters are skipped and listed, and an archive is noted', async (context) => {
    const rasters = {
      'ndvi_2020-01-01.tif': [5000],
      'elevation.tif': [900],
      'ndvi_mean.tif': [1],
      'LST_2020-01-01.tif': [1],
    };
    const texts = { 'area.shp': '', 'more.zip': '', 'ndvi_2020-01-01.tif.ovr': 'II*\0', '._ndvi_2020-01-01.tif': 'x' };
    const { values, skipped, warnings } = await load(download(context, rasters, texts));
    expect(values).toEqual([[5000]]);
    expect(skipped).toHaveLength(6);
    expect(warnings).toEqual([expect.stringMatching(/more.zip: an archive, which must be unpacked/)]);
  });

  test('globs, names with brackets, loops of links and second copies give each scene once', async (context) => {
    const folder = download(context, { 'a [1]/ndvi_2020-01-01.tif': [5000], 'b/ndvi_2020-01-17.tif': [6000] });
    symlinkSync(folder, join(folder, 'b/up'));
    copyFileSync(join(folder, 'b/ndvi_2020-01-17.tif'), join(folder, 'b/ndvi_2020-01-17 (1).tif'));
    expect((await load([folder, join(folder, 'b')])).values).toEqual([[5000], [6000]]);
    expect((await load(join(folder, 'a [1]'))).values).toEqual([[5000]]);
    expect((await load(join(folder, '*/*-17.tif'))).values).toEqual([[6000]]);
    expect(await refusal(join(folder, '*.hdf'))).toMatch(/No file matches/);
  });

  test('a statistic is no scene even with a date, unless the whole series is named so', async (context) => {
    const names = [
      'a/2024-05-01/ndvi_mean',
      'a/2024-05-01/ndvi_2020-01-01',
      'b/ndvi_max_2020-01-01',
      'b/ndvi_max_2020-01-17',
    ];
    const folder = download(context, Object.fromEntries(names.map((name) => [`${name}.tif`, [5000]])));
    expect((await load(join(folder, 'a'))).dates).toEqual(['2020-01-01']);
    expect((await load(join(folder, 'b'))).dates).toEqual(['2020-01-01', '2020-01-17']);
  });

  test('two different images of one date are not chosen between', async (context) => {
    const folder = download(context, { 'raw_ndvi_2020-01-01.tif': [5000], 'smooth_ndvi_2020-01-01.tif': [6000] });
    expect(await refusal(folder)).toMatch(/raw_ndvi.* and .*smooth_ndvi.* are both the ndvi layer of 2020-01-01/);
  });

  test('a store inside the input folder, or in the same folder, is not input', async (context) => {
    const folder = download(context, { 'ndvi_2020-01-01.tif': [5000], 'ndvi_2020-01-17.tif': [6000] });
    await verdure('reconstruct', folder, '--out', join(folder, 'out'), '--workers', 1);
    await verdure('reconstruct', folder, '--out', folder, '--workers', 1);
    for (const input of [folder, join(folder, '**/*.tif')]) {
      expect(await load(input)).toMatchObject({ values: [[5000], [6000]], skipped: [] });
    }
  });

  test('allowPath is asked about what links and sidecars lead to', async (context) => {
    const outside = download(context, { 'ndvi_2020-01-17.tif': [6000] }, { 'side.xml': '' });
    const folder = download(context, { 'ndvi_2020-01-01.tif': [5000] });
    const options = { allowPath: (path) => path.startsWith(realpathSync(folder)) };
    const scene = join(folder, 'ndvi_2020-01-01.tif');
    expect((await load(folder, options)).values).toEqual([[5000]]);
    symlinkSync(join(outside, 'ndvi_2020-01-17.tif'), join(folder, 'ndvi_2020-01-17.tif'));
    expect(await refusal(folder, options)).toMatch(/ndvi_2020-01-17.tif lies outside/);
    expect(await refusal(join(outside, 'absent.tif'), options)).toMatch(/lies outside/);
    symlinkSync(join(outside, 'side.xml'), `${scene}.aux.xml`);
    expect(await refusal(scene, options)).toMatch(/aux.xml lies outside/);
  });

  test('an empty folder, a missing path and a lone quality layer each have their own error', async (context) => {
    expect(await refusal(temporaryFolder())).toMatch(/There is no scene in .*: it holds no files/);
    expect(await refusal(join(temporaryFolder(), 'typo'))).toMatch(/typo does not exist/);
    expect(await refusal(download(context, { 'MOD13Q1_Rely_2020_001.tif': [0] }))).toMatch(/there is no NDVI with it/);
  });
});

describe('tiles', () => {
  test('a stack of an area where two paths overlap is one tile', async (context) => {
    const names = ['1_LC08_098084_20210503_NDVI', '1_LC08_097084_20210512_NDVI', '1_LC08_097085_20210512_NDVI'];
    const { tiles } = await load(download(context, { 'stack.tif': { bands: [[5000], [6000], [7000]], names } }));
    expect(tiles).toMatchObject([{ tile: 'area', dates: ['2021-05-03', '2021-05-12', '2021-05-12'] }]);
  });

  test('tiles and products in one folder are kept apart, and --tile picks one', async (context) => {
    const names = ['MOD13A2.A2020001.h08v06', 'MOD13A2.A2020001.h09v06', 'VNP13A2.A2020001.h09v06'];
    const folder = download(context, Object.fromEntries(names.map((name) => [`${name}.NDVI.tif`, [5000]])));
    expect(ids(await load(folder))).toEqual(['h08v06', 'h09v06-mod13', 'h09v06-vnp13']);
    expect(await load(folder, { tile: 'h08v06' })).toMatchObject({ tiles: { length: 1 }, skipped: { length: 2 } });
    expect(await refusal(folder, { tile: 'all' })).toMatch(/can hold one product/);
  });

  test('sites that no provider named are told apart by their own words', async (context) => {
    const rasters = {};
    for (const date of ['2020-01-01', '2020-01-17']) {
      rasters[`Doñana/ndvi_${date}.tif`] = { values: [5000], ...from(0) };
      rasters[`plot 7/ndvi_${date}.tif`] = { values: [6000], ...from(9000) };
    }
    expect(ids(await load(download(context, rasters)))).toEqual(['donana', 'plot-7']);
  });
});

describe('grids', () => {
  test('Landsat scenes whose extents differ are aligned on their common pixels', async (context) => {
    const folder = download(context, {
      'LC08_L2SP_098084_20210503_NDVI.tif': { values: [1000, 2000], ...from(600030) },
      'LC08_L2SP_098084_20210519_NDVI.tif': { values: [3000, 4000], ...from(600000, 5099970) },
    });
    expect(await load(folder)).toMatchObject({
      grid: { width: 3, height: 2, origin: [600000, 5100000] },
      values: [
        [NONE, 1000, 2000, NONE, NONE, NONE],
        [NONE, NONE, NONE, 3000, 4000, NONE],
      ],
    });
  });

  test('any other mismatch names the odd file, shows both grids and gives the way out', async (context) => {
    const odd = {
      size: [{ values: [1, 2, 3] }, /is 3 x 1 at 30 m, but tile area is 2 x 1 at 30 m/],
      pixel: [from(600000, 5100000, 30.9), /at 30.9 m, but .* at 30 m/],
      shift: [from(600015), /from \(600015, 5100000\), but .* from \(600000, 5100000\)/],
      system: [{ srs: 'EPSG:32633' }, /in EPSG:32633, but .* in EPSG:32632/],
      rotated: [{ transform: [600000, 30, 5, 5100000, 5, -30] }, /rotated.*gdalwarp/],
    };
    const usual = { values: [5000, 5000], ...UTM };
    const rasters = Object.entries(odd).flatMap(([name, [change]]) => [
      [`${name}/ndvi_2020-01-01.tif`, { ...usual, ...change }],
      [`${name}/ndvi_2020-01-17.tif`, usual],
      [`${name}/ndvi_2020-02-02.tif`, usual],
    ]);
    const folder = download(context, Object.fromEntries(rasters));
    for (const [name, [, cause]] of Object.entries(odd)) {
      const message = await refusal(join(folder, name));
      expect(message).toMatch(cause);
      expect(basename(message.split(' ')[0])).toBe('ndvi_2020-01-01.tif');
    }
  });

  test('a MODIS quality layer on another grid is refused', async (context) => {
    const folder = download(context, { 'MOD13Q1_NDVI_2020_001.tif': [5000, 5000], 'MOD13Q1_Rely_2020_001.tif': [0] });
    expect(await refusal(folder)).toMatch(/Rely_2020_001.tif is 1 x 1 at 231.7 m, but .*NDVI_2020_001.tif is 2 x 1/);
  });

  test('a world file and a .prj place a plain TIFF', async (context) => {
    const raster = { values: [5000], ...UTM, options: ['PROFILE=BASELINE', 'TFW=YES'] };
    const { grid } = await load(download(context, { 'ndvi_2020-01-01.tif': raster }));
    expect(grid).toMatchObject({ origin: [600000, 5100000], step: [30, -30] });
    expect(grid.crs.keys).toContain(32632);
  });

  test('--bbox gives the pixels that the box touches, in degrees or in map units', async (context) => {
    const values = Array.from({ length: 40 * 40 }, (_, cell) => 1000 + cell);
    const folder = download(context, { 'ndvi_2020-01-01.tif': { values, width: 40, ...UTM } });
    const inMetres = await load(folder, { bbox: [600060, 5099880, 600121, 5099910] });
    expect(inMetres).toMatchObject({ grid: { origin: [600060, 5099910] }, values: [[1122, 1123, 1124]] });

    const [lon, lat] = [10.3, 46.04];
    const there = Number(gdal('gdallocationinfo', '-valonly', '-wgs84', join(folder, 'ndvi_2020-01-01.tif'), lon, lat));
    expect((await load(folder, { bbox: [lon, lat, lon + 1e-7, lat + 1e-7] })).values).toEqual([[there]]);
    expect((await load(folder, { bbox: [-180, -90, 180, 90] })).values).toEqual([values]);
    expect(await refusal(folder, { bbox: [lat, lon, lat + 1, lon + 1] })).toMatch(/does not touch/);
  });
});
