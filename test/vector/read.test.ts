import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { boxAround, parseBox, signedArea } from '../../src/vector/polygons.js';
import { readPlaces } from '../../src/vector/read.js';
import { run } from '../support/cli.js';
import { needProgram, temporaryFolder } from '../support/environment.js';
import { feature, square, writeFeatures } from './support.js';

const NAMES = ['Petén, "el" <b>', '=1+1', ''];

const placesAt = (lon, lat) => [
  feature(NAMES[0], [square(lon, lat, 0.02), square(lon + 0.005, lat + 0.005, 0.01)]),
  feature(NAMES[1], [square(lon + 0.03, lat, 0.01)], [square(lon + 0.05, lat, 0.01)]),
  feature(null, [square(lon, lat + 0.03, 0.01)]),
];

const areaOf = ({ polygons }) =>
  polygons
    .flatMap((rings) => rings.map((ring, at) => Math.abs(signedArea(ring)) * (at ? -1 : 1)))
    .reduce((a, b) => a + b);

async function convert(name, features, ...flags) {
  const path = join(temporaryFolder(), name);
  await run('ogr2ogr', [...flags, path, writeFeatures(features)]);
  return path;
}

describe('files that ogr2ogr writes', () => {
  // The last number is the tolerance in metres. It is wider where there are several accepted shifts of the datum.
  it.for([
    ['a.kml', 'EPSG:4326', -90, 16, 0.01],
    ['a.kmz', 'EPSG:4326', -90, 16, 0.01],
    ['a.geojson', 'EPSG:32616', -88, 16, 0.01],
    ['a.geojson', 'EPSG:2263', -74, 40.7, 3],
    ['a.geojson', 'EPSG:4258', 10, 50, 1],
    ['a.geojson', 'EPSG:2048', 19, -33, 1],
    ['a.geojson', 'EPSG:27700', -2, 53, 10],
    ['a.shp', 'EPSG:4326', -90, 16, 0.01],
    ['a.shp.zip', 'EPSG:3857', 20, 60, 0.01],
    ['a.shp.zip', 'EPSG:3035', 10, 50, 1],
    ['a.shp.zip', 'EPSG:2263', -74, 40.7, 3],
    ['a.shp.zip', 'EPSG:27700', -2, 53, 10],
    ['a.shp.zip', 'EPSG:21037', 37, -1, 30],
    ['a.shp.zip', 'EPSG:32760', 179.99, -17, 0.01],
    ['a.gpkg', 'EPSG:4326', -90, 16, 0.01],
    ['a.gpkg', 'EPSG:21037', 37, -1, 30],
    ['a.gpkg', 'EPSG:31467', 9, 50, 10],
    ['a.gpkg', 'ESRI:102022', 37, -1, 0.01],
    ['a.gpkg', '+proj=sinu +R=6371007.181', -90, 16, 0.01],
  ])('reads %s in %s', async ([name, system, lon, lat, metres], context) => {
    needProgram(context, 'ogr2ogr');
    const { places } = await readPlaces(await convert(name, placesAt(lon, lat), '-t_srs', system));
    expect(places.map((place) => place.name)).toEqual(NAMES);
    expect(places.map((place) => Math.round(areaOf(place) * 1e6))).toEqual([300, 200, 100]);
    const [west, south] = boxAround(places[0].polygons);
    expect(Math.hypot(west - lon, south - lat) * 111_000).toBeLessThan(metres + 0.1);
  });

  it.for(['UTF-8', 'CP1251'])('reads a table in %s, with heights', async (encoding, context) => {
    needProgram(context, 'ogr2ogr');
    const path = await convert(
      'a.shp.zip',
      [feature('Тува', [square(94, 51, 1)])],
      '-lco',
      `ENCODING=${encoding}`,
      '-dim',
      'XYZ',
    );
    expect((await readPlaces(path)).places).toMatchObject([{ name: 'Тува', polygons: [[{ length: 4 }]] }]);
  });

  it('reads every layer and says so, or the one chosen', async (context) => {
    needProgram(context, 'ogr2ogr');
    const path = await convert('a.gpkg', placesAt(0, 0), '-nln', 'districts', '-dim', 'XYZM');
    await run('ogr2ogr', ['-update', '-nln', 'the "park"', path, writeFeatures([feature('Park', [square(1, 1, 1)])])]);
    expect(await readPlaces(path)).toMatchObject({ places: { length: 4 }, notes: [expect.stringContaining('#LAYER')] });
    expect(await readPlaces(`${path}#the "park"`)).toMatchObject({ places: [{ name: 'Park' }], notes: [] });
    await expect(readPlaces(`${path}#parks`)).rejects.toThrow(/no layer "parks".*"districts"/);
  });

  it('refuses metres with no coordinate system, and a file cut short', async (context) => {
    needProgram(context, 'ogr2ogr');
    const path = await convert('a.shp', placesAt(-88, 16), '-t_srs', 'EPSG:32616');
    rmSync(path.replace(/shp$/, 'prj'));
    await expect(readPlaces(path)).rejects.toThrow(/a\.shp has the point .* -a_srs/);
    truncateSync(path, readFileSync(path).length - 20);
    await expect(readPlaces(path)).rejects.toThrow(/cut short/);
  });
});

describe('readPlaces', () => {
  it('takes names from the field asked for, and lists the fields when it is absent', async () => {
    const path = writeFeatures([{ ...feature('', [square(0, 0, 1)]), properties: { CODE: 7 } }]);
    expect((await readPlaces(path, 'code')).places[0].name).toBe('7');
    await expect(readPlaces(path, 'ADM1')).rejects.toThrow(/no field "ADM1".*"CODE"/);
  });

  it('says how many features have no area', async () => {
    const others = [null, { type: 'Point', coordinates: [0, 0] }].map((geometry) => ({ type: 'Feature', geometry }));
    const read = await readPlaces(writeFeatures([...others, feature('a', [square(0, 0, 1)])]));
    expect(read).toMatchObject({ places: [{ name: 'a' }], notes: [expect.stringContaining('left out 2')] });
  });

  it.for([
    ['', /is empty/],
    ['lon,lat', /no vector format/],
    ['{"type": "Polygon", "coordinates": [[[0', /is damaged/],
    ['{"type": "Topology"}', /not GeoJSON/],
    ['{"type": "Point", "coordinates": [0, 0]}', /no polygon/],
    ['{"type": "Polygon", "coordinates": [[[0, 0], [1, null], [1, 1]]]}', /not numbers/],
    [
      '{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1]]], "crs": {"properties": {"name": "EPSG:1"}}}',
      /EPSG:1\)/,
    ],
    ['<kml><Placemark><Polygon>', /is damaged/],
    [zipSync({ 'a.txt': new Uint8Array(1) }), /no vector file/],
  ])('names the file and the cause for bad input %#', async ([content, cause]) => {
    const path = join(temporaryFolder(), 'bad');
    writeFileSync(path, content);
    const error = await readPlaces(path).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'INPUT', message: expect.stringMatching(cause) });
    expect(error.message).toContain(path);
  });
});

describe('boxes', () => {
  it('takes the short way over the antimeridian, whether or not the file cuts there', async () => {
    // prettier-ignore
    const uncut = [[179, 0], [-179, 0], [-179, 1], [179, 1], [179, 0]];
    const world = square(-180, -90, 360, 180);
    const path = writeFeatures([
      feature('', [uncut]),
      feature('', [square(179, 0, 1)], [square(-180, 0, 1)]),
      feature('', [world]),
    ]);
    expect((await readPlaces(path)).places.map(({ polygons }) => boxAround(polygons))).toEqual([
      [179, 0, -179, 1],
      [179, 0, -179, 1],
      [-180, -90, 180, 90],
    ]);
  });

  it('reads four degrees, and refuses anything else', () => {
    expect(parseBox('179, -17,-179,-16')).toEqual([179, -17, -179, -16]);
    for (const text of ['1,2,3', '0,5,1,4', ',0,1,1', '0,0,181,1', 'a,b,c,d'])
      expect(() => parseBox(text)).toThrow(/not a box/);
  });
});
