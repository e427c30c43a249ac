import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { discover } from '#dist/ingest/discovery/discover.js';
import { readScenes } from '#dist/ingest/read/scenes.js';
import { temporaryFolder } from '../support/environment.js';
import { download, load, NONE, tryWriting, UTM } from './support.js';

const [WIDTH, HEIGHT] = [21, 19];
const DATES = ['2020-01-01', '2020-01-17'];
/** Hundredths, so that a byte can hold them. The first 16 rows of the first tile column, and the last rows, are empty. */
const PERCENT = DATES.map((_, band) =>
  Array.from({ length: WIDTH * HEIGHT }, (_, cell) => {
    const [x, y] = [cell % WIDTH, Math.floor(cell / WIDTH)];
    return (x < 16 && y < 16) || y < 4 || cell % 11 === 0 ? undefined : 1 + ((cell * 37 + band * 53) % 97);
  }),
);
const EXPECTED = PERCENT.map((band) => band.map((percent) => (percent ? percent * 100 : NONE)));

const TYPES = {
  Byte: { store: (percent) => percent, nodata: 255, scale: 0.01 },
  Int16: { store: (percent) => percent * 100, nodata: -3000 },
  UInt16: { store: (percent) => percent * 100 + 10000, nodata: 0, scale: 0.0001, offset: -1 },
  Int32: { store: (percent) => percent * 100, nodata: -2147483648 },
  UInt32: { store: (percent) => percent * 10000, nodata: 4294967295, scale: 0.000001 },
  Float32: { store: (percent) => percent / 100, nodata: NaN },
  Float64: { store: (percent) => percent / 100, nodata: -1.7e308 },
};
const PREDICTED = ['LZW', 'DEFLATE', 'ZSTD', 'LZMA'];
const COMPRESSIONS = [...PREDICTED, 'NONE', 'PACKBITS', 'LERC', 'LERC_DEFLATE', 'LERC_ZSTD'];
const CHOICES = [
  ['ENDIANNESS=LITTLE', 'ENDIANNESS=BIG'],
  ['TILED=NO BLOCKYSIZE=4', 'TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16'],
  ['SPARSE_OK=NO', 'SPARSE_OK=YES'],
  ['INTERLEAVE=BAND', 'INTERLEAVE=PIXEL'],
  ['Area', 'Point'],
];

function mixesFor(type) {
  const predictors = type.startsWith('Float') ? [1, 2, 3] : [1, 2];
  const codecs = COMPRESSIONS.flatMap((name) =>
    (PREDICTED.includes(name) ? predictors : [1]).map((predictor) => `COMPRESS=${name} PREDICTOR=${predictor}`),
  );
  return CHOICES.reduce((mixes, choice) => mixes.flatMap((mix) => choice.map((one) => `${mix} ${one}`)), codecs);
}

test.for(Object.keys(TYPES))('every encoding of %s that GDAL allows gives the same scene', async (type, context) => {
  const { store, ...tags } = TYPES[type];
  const bands = PERCENT.map((band) => band.map((percent) => (percent ? store(percent) : tags.nodata)));
  const mixes = mixesFor(type);
  const rasters = mixes.map((mix, at) => {
    const options = mix.split(' ');
    const items = { AREA_OR_POINT: options.pop() };
    // At their default levels these two set up megabytes for each strip. One type covers that.
    if (type !== 'Int16') options.push('LZMA_PRESET=1', 'ZSTD_LEVEL=1');
    return [`${at}.tif`, { bands, width: WIDTH, type, names: DATES, ...UTM, ...tags, options, items, verify: true }];
  });
  const folder = temporaryFolder();
  // GDAL cannot itself read back a few mixes, such as big-endian floats with predictor 3.
  const refused = tryWriting(context, folder, Object.fromEntries(rasters));
  expect(Object.keys(refused).length).toBeLessThan(mixes.length / 4);

  const wrong = [];
  for (const [at, mix] of mixes.entries()) {
    const path = join(folder, `${at}.tif`);
    if (path in refused) continue;
    const [{ scenes, grid }] = (await discover([path])).tiles;
    const whole = await readScenes(scenes, grid, { x: 0, y: 0, width: WIDTH, height: HEIGHT });
    const [part] = await readScenes(scenes.slice(1), grid, { x: 14, y: 17, width: 5, height: 1 });
    const same =
      whole.every(({ values, outOfRange }, band) => values.join() === EXPECTED[band].join() && outOfRange === 0) &&
      part.values.join() === EXPECTED[1].slice(17 * WIDTH + 14, 17 * WIDTH + 19).join() &&
      [...grid.origin, ...grid.step].join() === '600000,5100000,30,-30' &&
      !scenes[0].source.layers[0].gdal;
    if (!same) wrong.push(mix);
  }
  expect(wrong).toEqual([]);
});

test('BigTIFF, Cloud-Optimized GeoTIFF and samples of odd sizes are read too', async (context) => {
  const scene = {
    bands: EXPECTED.map((band) => band.map((value) => Math.max(0, value))),
    width: WIDTH,
    names: DATES,
    nodata: 0,
  };
  const rasters = {
    'big.tif': { ...scene, options: ['BIGTIFF=YES', 'ENDIANNESS=BIG', 'COMPRESS=LZW'] },
    'cog.tif': { ...scene, driver: 'COG' },
    'fourteen-bits.tif': { ...scene, type: 'UInt16', options: ['NBITS=14'] },
  };
  const folder = download(context, rasters);
  for (const name of Object.keys(rasters)) expect((await load(join(folder, name))).values, name).toEqual(EXPECTED);
});

test('a stack interleaved by pixel gives the same regions a date at a time as all at once', async (context) => {
  const names = Array.from({ length: 20 }, (_, at) => `2020-01-${at + 10}`);
  const bands = names.map((_, band) => Array.from({ length: 40 * 37 }, (_, cell) => 2000 + 3 * cell + band));
  const layouts = { 'strips.tif': ['BLOCKYSIZE=5'], 'tiles.tif': ['TILED=YES', 'BLOCKXSIZE=16', 'BLOCKYSIZE=16'] };
  const rasters = Object.entries(layouts).map(([name, options]) => {
    return [name, { bands, width: 40, names, nodata: 0, options: [...options, 'COMPRESS=LZW', 'INTERLEAVE=PIXEL'] }];
  });
  const folder = download(context, Object.fromEntries(rasters));
  const region = { x: 7, y: 3, width: 30, height: 31 };
  const inside = (_, cell) => cell % 40 >= 7 && cell % 40 < 37 && cell >= 3 * 40 && cell < 34 * 40;
  for (const name of Object.keys(layouts)) {
    const scratch = temporaryFolder();
    const [{ scenes, grid }] = (await discover([join(folder, name)], { scratch })).tiles;
    const singly = await Promise.all(scenes.map((scene) => readScenes([scene], grid, region)));
    for (const planes of [singly.flat(), await readScenes(scenes, grid, region)]) {
      expect(planes.map(({ values }) => values.join())).toEqual(bands.map((band) => band.filter(inside).join()));
    }
    expect(readdirSync(scratch)).toHaveLength(1);
  }
});

test('LZW is decoded across its changes of code width and its table resets', async (context) => {
  const values = Array.from({ length: 200 * 200 }, (_, cell) => (cell % 900 < 300 ? 5000 : (cell * cell * 31) % 9973));
  const options = ['COMPRESS=LZW', 'BLOCKYSIZE=200'];
  const folder = download(context, { 'ndvi_2020-01-01.tif': { values, width: 200, options } });
  expect((await load(folder)).values).toEqual([values]);
});

test('pixels under an alpha band or a stored mask are missing', async (context) => {
  const values = [5000, 0, 7000];
  const folder = download(context, {
    'ndvi_2020-01-01.tif': { bands: [values, [255, 0, 255]], options: ['ALPHA=YES'] },
    'ndvi_2020-01-17.tif': { values, mask: [255, 0, 255] },
  });
  expect((await load(folder)).values).toEqual(DATES.map(() => [5000, NONE, 7000]));
});
