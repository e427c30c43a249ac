import { readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, start } from '../support/cli.js';
import { temporaryFolder } from '../support/environment.js';
import { download, gdal, load, NONE, refusal, UTM } from './support.js';

const STORED = [1000, 2000, 3000, 4000, 5000, -3000];
const READ = [1000, 2000, 3000, 4000, 5000, NONE];
const SCENE = { values: STORED, width: 3, nodata: -3000, ...UTM };
const FORMATS = {
  'ndvi_2020-01-01.nc': { driver: 'netCDF' },
  'ndvi_2020-01-01.nc4': { driver: 'netCDF', options: ['FORMAT=NC4', 'COMPRESS=DEFLATE'] },
  'ndvi_2020-01-01.hdf': { driver: 'HDF4Image' },
  'ndvi_2020-01-01.jp2': { driver: 'JP2OpenJPEG', options: ['REVERSIBLE=YES', 'QUALITY=100'] },
  'ndvi_2020-01-01.dat': { driver: 'ENVI' },
};
const vrt = (band) =>
  `<VRTDataset rasterXSize="3" rasterYSize="2"><VRTRasterBand dataType="Int16" band="1">${band}</VRTRasterBand></VRTDataset>`;
const source = (name) => `<SimpleSource><SourceFilename>${name}</SourceFilename></SimpleSource>`;

test.for(Object.keys(FORMATS))(
  '%s is read, in part too, and is refused once it is cut short',
  async (name, context) => {
    const folder = download(context, { [`año "1"/${name}`]: { ...SCENE, ...FORMATS[name] } });
    const found = await load(folder, { allowPath: () => true });
    expect(found).toMatchObject({ values: [READ], grid: { origin: [600000, 5100000], step: [30, -30] } });
    expect(found.grid.crs.keys).toContain(32632);
    expect((await load(folder, { bbox: [600030, 5099940, 600060, 5099970] })).values).toEqual([[5000]]);
    const path = join(folder, 'año "1"', name);
    writeFileSync(path, readFileSync(path).subarray(0, -8));
    expect(await refusal(folder)).toMatch(/ndvi_2020-01-01.* cut short/);
  },
);

test("a NetCDF's time axis dates its bands", async (context) => {
  const items = {
    NETCDF_DIM_EXTRA: '{time}',
    NETCDF_DIM_time_DEF: '{2,6}',
    NETCDF_DIM_time_VALUES: '{12,396}',
    'time#units': 'hours since 2020-1-1 00:00:00',
  };
  const bandItems = ['12', '396'].map((time) => ({ NETCDF_VARNAME: 'NDVI', NETCDF_DIM_time: time }));
  const folder = download(context, {
    'cube.nc': { ...SCENE, bands: [STORED, STORED], driver: 'netCDF', items, bandItems },
  });
  expect(await load(folder)).toMatchObject({ dates: ['2020-01-01', '2020-01-17'], values: [READ, READ] });
});

test('a VRT stack takes its dates from its sources, and is not read twice beside them', async (context) => {
  const names = ['ndvi_2020-01-01.tif', 'ndvi_2020-01-17.tif'];
  const folder = download(context, Object.fromEntries(names.map((name) => [name, SCENE])));
  gdal('gdalbuildvrt', '-separate', join(folder, 'all.vrt'), ...names.map((name) => join(folder, name)));
  for (const input of [join(folder, 'all.vrt'), folder]) {
    expect(await load(input)).toMatchObject({ dates: ['2020-01-01', '2020-01-17'], values: [READ, READ] });
  }
});

test('a stale VRT and an ENVI meta file, as MODIStsp leaves them, do not stop its GeoTIFFs', async (context) => {
  const texts = {
    'all.vrt': vrt(source('/moved/a.tif')),
    'NDVI_META.dat': 'ENVI META FILE\n',
    'NDVI_META.hdr': 'ENVI\n',
  };
  const found = await load(download(context, { 'ndvi_2020-01-01.tif': SCENE }, texts));
  expect(found).toMatchObject({ values: [READ], warnings: [expect.stringMatching(/a.tif, a source of .*all.vrt/)] });
});

test('a VRT mosaic is read in place of its sources, and so is a warped one', async (context) => {
  const name = (tile) => `MOD13Q1.A2020001.${tile}.NDVI.tif`;
  const east = { values: [7000], srs: UTM.srs, transform: [600030, 30, 0, 5100000, 0, -30] };
  const folder = download(context, { [name('h08v06')]: { values: [6000], ...UTM }, [name('h09v06')]: east });
  gdal('gdalbuildvrt', join(folder, 'mosaic.vrt'), join(folder, name('h08v06')), join(folder, name('h09v06')));
  expect(await load(folder)).toMatchObject({ tiles: [{ tile: 'area' }], values: [[6000, 7000]] });
  const warped = join(temporaryFolder(), 'ndvi_2020-01-01.vrt');
  gdal('gdalwarp', '-of', 'VRT', '-t_srs', 'EPSG:4326', '-ts', 2, 1, join(folder, 'mosaic.vrt'), warped);
  expect((await load(warped)).values).toEqual([[6000, 7000]]);
});

test('a VRT cannot lead GDAL to the network, to code, or out of the allowed folders', async (context) => {
  // A client of another test may still be polling a port that has since been freed, so only this path counts.
  const requests = [];
  const server = createServer((request, response) => {
    if (request.url.includes('a.tif')) requests.push(request.url);
    response.end();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}/a.tif`;
  const outside = join(download(context, { 'a.tif': SCENE }), 'a.tif');
  const folder = download(context, { 'inside.tif': SCENE }, { 'inner.vrt': vrt(source(outside)) });
  const path = join(folder, 'ndvi_2020-01-01.vrt');
  const options = { allowPath: (real) => real.startsWith(realpathSync(folder)) };
  const cases = [
    [source(`/vsicurl/${url}`), /not a local file/],
    [source(`NETCDF:"${url}":ndvi`), /not a local file/],
    [source(outside), /a.tif, a source of .* lies outside/],
    [source(outside).replaceAll('SourceFilename', 'SOURCEFILENAME'), /lies outside/],
    [source('inner.vrt'), /lies outside/],
    [source(path), /reads itself/],
    [`<SimpleSource SourceFilename="${outside}"/>`, /uses SourceFilename/],
    [source(`<![CDATA[${outside}]]>`), /does not exist|not supported|not plain XML|lies outside/],
    ['<PixelFunctionCode>import os</PixelFunctionCode>', /uses PixelFunctionCode/],
    [`<SRS>${url}</SRS>`, /by reference/],
  ];
  for (const [band, cause] of cases) {
    writeFileSync(path, vrt(band));
    expect(await refusal(path, options), band).toMatch(cause);
  }
  writeFileSync(path, vrt(source('inside.tif')));
  expect((await load(path, options)).values).toEqual([READ]);
  expect(requests).toEqual([]);
});

test('the service refuses HDF5 that names other files', async () => {
  const wide = (number) => Buffer.from(BigUint64Array.of(BigInt(number)).buffer).toString('latin1');
  const parts = {
    storage: `HEAP\0\0\0\0${wide(24)}${wide(1)}${wide(40)}${wide(0)}/data/other.bin\0`,
    link: '\x01\x08@\x04NDVI\x0f\0\0other.h5\0ndvi\0',
    virtual: `GCOL\x01\0\0\0${wide(4096)}${wide(1)}${wide(40)}\0${wide(1)}other.h5\0ndvi\0\x03\0\0\0\x01\0\0\0`,
  };
  const path = join(temporaryFolder(), 'ndvi_2020-01-01.h5');
  for (const [kind, part] of Object.entries(parts)) {
    writeFileSync(path, `\x89HDF\r\n\x1a\n${part}`, 'latin1');
    expect(await refusal(path, { allowPath: () => true }), kind).toMatch(/keeps its data in other files/);
  }
});

test('without GDAL, GeoTIFFs are still read and the rest say what to install', async (context) => {
  const folder = download(context, {
    'a/ndvi_2020-01-01.tif': SCENE,
    'b/ndvi_2020-01-01.nc': { ...SCENE, driver: 'netCDF' },
  });
  const inspect = (name) => start(process.execPath, [BIN, 'inspect', join(folder, name)], { env: { PATH: '' } }).ended;
  expect(await inspect('a')).toMatchObject({ status: 0 });
  expect(await inspect('b')).toMatchObject({ status: 2, stderr: expect.stringContaining('apt install gdal-bin') });
});
