import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verdure } from '../support/cli.js';
import { DATA, needData, needProgram, temporaryFolder } from '../support/environment.js';
import { gdal, load, refusal } from './support.js';

/** Every band of a dataset as GDAL reads it, unscaled. */
function readWithGdal(dataset) {
  const raw = join(temporaryFolder(), 'raw.dat');
  gdal('gdal_translate', '-q', '-of', 'ENVI', '-co', 'INTERLEAVE=BSQ', '-ot', 'Float32', dataset, raw);
  return new Float32Array(new Uint8Array(readFileSync(raw)).buffer);
}

/** Some bands of each of several files on one grid: the first band of all, then the next. */
function readAll(paths, numbers = [1]) {
  const [width, height] = JSON.parse(gdal('gdalinfo', '-json', paths[0])).size;
  const sources = numbers.flatMap((number) =>
    paths.map((path) => `<SourceFilename>${path}</SourceFilename><SourceBand>${number}</SourceBand>`),
  );
  const bands = sources.map(
    (source) => `<VRTRasterBand dataType="Float32"><SimpleSource>${source}</SimpleSource></VRTRasterBand>`,
  );
  const vrt = join(temporaryFolder(), 'all.vrt');
  writeFileSync(vrt, `<VRTDataset rasterXSize="${width}" rasterYSize="${height}">${bands.join('')}</VRTDataset>`);
  return readWithGdal(vrt);
}

const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => join(folder, name));
const subdataset = (path, name) => new RegExp(`_NAME=(.*${name}"?)\n`).exec(gdal('gdalinfo', path))[1];
const byDay = (a, b) => a.match(/\.A(\d+)/)[1] - b.match(/\.A(\d+)/)[1];
const granules = (folder, layer) => {
  const planes = filesIn(folder, /\.h(df|5)$/)
    .sort(byDay)
    .map((path) => readWithGdal(subdataset(path, layer)));
  const all = new Float32Array(planes.length * planes[0].length);
  planes.forEach((plane, at) => all.set(plane, at * plane.length));
  return all;
};
const where = (values, usable) => values.map((value, cell) => (usable(value, cell) ? value : NaN));
const reliable = (values, codes) =>
  where(values, (value, cell) => value >= -2000 && codes[cell] >= 0 && codes[cell] <= 1);
const hdf = (folder) => reliable(granules(folder, 'NDVI'), granules(folder, 'reliability'));

/** Each set's usable observations times 10000, date after date, with NaN for the rest. */
const SETS = {
  mohinora: (folder) => reliable(readAll(filesIn(folder, /NDVI.tif$/)), readAll(filesIn(folder, /reliability.tif$/))),
  garnica: (folder) => reliable(...filesIn(folder, /tif$/).map(readWithGdal)),
  sinop: (folder) => where(readWithGdal(filesIn(folder, /tif$/)[0]), (value) => value !== -3000),
  'formats/modistsp': (folder) =>
    where(readAll(filesIn(folder, /tif$/)), (value) => value <= 1).map((v) => Math.round(v * 1e4)),
  'formats/hdf4-mod13a2': hdf,
  'formats/hdf4-mod13a2-small': hdf,
  'formats/viirs-h5': (folder) => {
    const ranks = granules(folder, 'reliability');
    return where(granules(folder, 'NDVI'), (value, cell) => value >= -10000 && ranks[cell] <= 5);
  },
  'formats/appeears-nc-mod13a2': (folder) => {
    const [evi, bits] = ['EVI', 'Quality'].map((name) => readWithGdal(subdataset(filesIn(folder, /nc$/)[0], name)));
    return where(evi, (value, cell) => value >= -2000 && (bits[cell] & 0x4002) === 0);
  },
  'formats/sentinel2-sen2r': (folder) => readWithGdal(filesIn(folder, /NDVI/)[0]),
};

const WATER = 5;

test.for(Object.keys(SETS))('%s needs no input flags, and keeps the values that GDAL reads', async (name, context) => {
  needData(context);
  needProgram(context, 'gdal_translate');
  const [folder, out] = [join(DATA, name), temporaryFolder()];
  await verdure('reconstruct', folder, '--out', out, '--screen', 'off');
  const both = readAll(filesIn(out, /^[^.].*\.tif$/), [1, 3]);
  const expected = SETS[name](folder);
  expect(both.length).toBe(2 * expected.length);
  const flags = both.subarray(expected.length);
  // Standing water is published empty, though it was observed. What was observed there must be as low as water is.
  const underWater = expected.filter((value, cell) => !Number.isNaN(value) && flags[cell] === WATER);
  expect(underWater.reduce((sum, value) => sum + value, 0)).toBeLessThanOrEqual(1000 * underWater.length);
  const isWrong = (value, cell) =>
    Number.isNaN(value) ? flags[cell] <= 1 : flags[cell] !== WATER && (both[cell] !== value || flags[cell] > 1);
  expect(expected.findIndex(isWrong)).toBe(-1);
});

test("Tura's bands are put in date order, and its values above 1 are counted", async (context) => {
  needData(context);
  needProgram(context, 'gdal_translate');
  const path = join(DATA, 'tura-landsat/tura_ndvi.tif');
  const [stored, { values, outOfRange }] = [readWithGdal(path), await load(path)];
  const days = JSON.parse(gdal('gdalinfo', '-json', path)).bands.map(({ description }) => description.slice(9, 16));
  days.toSorted().forEach((day, at) => {
    const band = stored.subarray(days.indexOf(day) * values[0].length).subarray(0, values[0].length);
    expect(values[at].join()).toBe(band.map((value) => (Math.abs(value) <= 10000 ? value : -32768)).join());
  });
  expect(outOfRange.reduce((sum, count) => sum + count)).toBe(stored.filter((value) => value > 10000).length);
});

test('downsampled Landsat scenes on different grids are refused together, and read alone', async (context) => {
  needData(context);
  needProgram(context, 'gdal_translate');
  const sets = [
    ['formats/landsat-c2l2', 'LC08_L2SP_098084', (stored) => stored * 0.0000275 - 0.2],
    ['landsat8-ny-2018', 'LC08_L1TP_013032_20180710', (stored) => stored * 0.00002 - 0.1],
  ];
  for (const [name, scene, reflectance] of sets) {
    const folder = join(DATA, name);
    expect(await refusal(folder)).toMatch(/ at .* m, but tile p\d+r\d+ is .* at .* m. Give it its own --tile/);
    const [red, nir] = ['B4', 'B5'].map((band) =>
      [...readWithGdal(filesIn(folder, RegExp(`${scene}.*${band}`))[0])].map(reflectance),
    );
    const { values, flags } = await load(join(folder, `${scene}*`));
    const seen = [...flags[0].keys()].filter((cell) => flags[0][cell] <= 1);
    expect(seen.length).toBeGreaterThan(100);
    for (const cell of seen)
      expect(values[0][cell]).toBeCloseTo((1e4 * (nir[cell] - red[cell])) / (nir[cell] + red[cell]), -0.01);
  }
});

test("sen2r's reflectances give the NDVI that sen2r itself made of them", async (context) => {
  needData(context);
  const [ours, theirs] = await Promise.all(
    ['BOA', 'NDVI'].map((name) => load(join(DATA, `formats/sentinel2-sen2r/*_${name}_*`))),
  );
  expect(ours.values[0].filter((value, cell) => Math.abs(value - theirs.values[0][cell]) > 1)).toEqual([]);
});

test('a Landsat scene with no clear pixel is a gap, and an image with no date is refused', async (context) => {
  needData(context);
  const out = temporaryFolder();
  expect(await verdure('reconstruct', join(DATA, 'formats/landsat-c2l2/*_001062_*'), '--out', out)).toMatch(
    / 0.0 % observed/,
  );
  expect(await refusal(join(DATA, 'formats/appeears-tif-mod13q1'))).toMatch(/NDVI.tif has no date/);
});
