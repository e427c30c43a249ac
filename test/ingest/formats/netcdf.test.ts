import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { need, temporaryFolder } from '../../support/environment.js';
import { load, NONE, refusal } from '../support.js';

const TIME = { values: [0, 16], attributes: { units: 'days since 2020-01-01' } };
const DATES = ['2020-01-01', '2020-01-17'];
const LON_LAT = { lat: { values: [11, 10] }, lon: { values: [20, 21, 22] } };
/** Each cell's value tells its time, latitude and longitude. */
const coded = ({ time = 0, lat, lon }) => 1000 + 100 * time + 10 * (11 - lat) + (lon - 20);
const NORTH_UP = [0, 1600].map((start) => [1000, 1001, 1002, 1010, 1011, 1012].map((value) => start + value));

let python;

/** A NetCDF file of one variable on `axes`, in their order. `valueAt` is given each cell's coordinates. */
function cube(context, axes, valueAt, { name = 'cube.nc', variable = 'ndvi', ...fields } = {}) {
  python ??= ['/usr/bin/python3', 'python3'].find((one) => spawnSync(one, ['-c', 'import osgeo']).status === 0);
  need(context, python, 'python3-gdal');
  const entries = Object.entries(axes);
  const cells = entries.reduce(
    (all, [axis, { values }]) => all.flatMap((cell) => values.map((value) => ({ ...cell, [axis]: value }))),
    [{}],
  );
  const sizes = Object.fromEntries(entries.map(([axis, { values }]) => [axis, values.length]));
  const variables = Object.fromEntries(entries.map(([axis, own]) => [axis, { along: [axis], ...own }]));
  variables[variable] = { along: Object.keys(axes), values: cells.map(valueAt), type: 'Int16', ...fields };
  const path = join(temporaryFolder(), name);
  const input = JSON.stringify({ [path]: { sizes, variables } });
  execFileSync(python, [join(import.meta.dirname, 'write-netcdf.py')], { input, stdio: 'pipe' });
  return path;
}

test.for([
  ['time lat lon', 'lat'],
  ['time lat lon', 'lon'],
  ['time lon lat', ''],
  ['lat lon time', 'lat'],
  ['lon lat time', 'lat lon'],
])('dimensions %s, with "%s" reversed, give one north-up image', async ([order, reversed], context) => {
  const all = { time: TIME, ...LON_LAT };
  const axisNamed = (name) => (reversed.includes(name) ? { values: all[name].values.toReversed() } : all[name]);
  const path = cube(context, Object.fromEntries(order.split(' ').map((name) => [name, axisNamed(name)])), coded);
  const found = await load(path);
  expect(found).toMatchObject({ dates: DATES, values: NORTH_UP, grid: { origin: [19.5, 11.5], step: [1, -1] } });
  expect(found.grid.crs.keys).toContain(4326);
  expect((await load(path, { bbox: [20.6, 9.6, 22.4, 10.4] })).values).toEqual(NORTH_UP.map((all) => all.slice(4)));
});

test('plain x and y axes give the grid, and an attribute the coordinate system', async (context) => {
  const axes = { time: TIME, y: { values: [5099985, 5099955] }, x: { values: [600015, 600045] } };
  const found = await load(
    cube(context, axes, ({ y }) => y - 5099000, { attributes: { crs: 'epsg:32632' } }),
    { scale: 1e-4 },
  );
  expect(found.grid).toMatchObject({ origin: [600000, 5100000], step: [30, -30] });
  expect(found.grid.crs.keys).toContain(32632);
  expect(found.values[0]).toEqual([985, 985, 955, 955]);
});

test('an axis that is not evenly spaced is refused', async (context) => {
  const axes = { time: TIME, ...LON_LAT, lon: { values: [20, 21, 24] } };
  expect(await refusal(cube(context, axes, coded))).toMatch(/cube.nc .* values of lon are not evenly spaced/);
});

test('a band dimension is read by its labels, or by --bands', async (context) => {
  const reflectance = ({ band, time }) => (band === 'nir' || band === 2 ? 3000 + 250 * time : 1000);
  const values = [5000, 7500].map((value) => Array(6).fill(value));
  const named = { time: TIME, band: { values: ['nir', 'red'] }, ...LON_LAT };
  expect(await load(cube(context, named, reflectance, { variable: 'data' }))).toMatchObject({ dates: DATES, values });
  const numbered = cube(context, { band: { values: [1, 2] }, time: TIME, ...LON_LAT }, reflectance);
  expect(await refusal(numbered)).toMatch(/2 layers along band .* --bands ndvi,-/);
  expect(await load(numbered, { bands: ['red', 'nir'] })).toMatchObject({ dates: DATES, values });
});

test.for([
  ['scaled', { scale_factor: 1e-4, valid_min: 0.1001, valid_max: 0.1011 }],
  ['scaled, with no scale tag,', { valid_range: [0.1001, 0.1011] }],
  ['stored', { scale_factor: 1e-4, valid_range: [1001, 1011] }],
])('a valid range in %s units masks what lies outside it', async ([, attributes], context) => {
  const fields = { name: 'ndvi_2020-01-01.nc', attributes: { _FillValue: -9999, ...attributes } };
  expect((await load(cube(context, LON_LAT, coded, fields))).values).toEqual([[NONE, 1001, 1002, 1010, 1011, NONE]]);
});

test("GIMMS's month numbers take their year from the file's name", async (context) => {
  const axes = { time: { values: [7, 7.5, 12.5] }, ...LON_LAT };
  const found = await load(cube(context, axes, coded, { name: 'ndvi3g_geo_v1_2010_0712.nc4' }));
  expect(found.dates).toEqual(['2010-07-01', '2010-07-16', '2010-12-16']);
  expect(found.warnings).toEqual([expect.stringMatching(/half month.*--dates/)]);
});
