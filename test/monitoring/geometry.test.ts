import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { toGeoJson } from '../../src/monitoring/alert.js';
import { seededRandom } from '../../src/util/random.js';
import { run } from '../support/cli.js';
import { needProgram, temporaryFolder } from '../support/environment.js';
import { tracker } from './drawn.js';

const RADIANS = Math.PI / 180;
const wrap = (lon) => (lon > 180 ? lon - 360 : lon);

function speckle(seed, side, share) {
  const random = seededRandom(seed);
  const row = () => Array.from({ length: side }, () => (random.uniform() < share ? 'L' : '.')).join('');
  return Array.from({ length: side }, row);
}

/** What GDAL and GEOS make of each alert. Areas are in square degrees. */
async function inspect(context, alerts) {
  needProgram(context, 'ogr2ogr');
  const file = join(temporaryFolder(), 'alerts.geojson');
  writeFileSync(file, JSON.stringify(toGeoJson(alerts)));
  const sql = `SELECT pixels, ST_IsValid(geometry) AS valid, ST_Area(geometry) AS area,
    ST_AsText(ST_ForcePolygonCCW(geometry)) = ST_AsText(geometry) AS wound,
    ST_MinX(geometry) AS west, ST_MaxX(geometry) AS east, ST_NRings(geometry) AS rings FROM alerts`;
  const output = await run('ogr2ogr', ['-f', 'GeoJSON', '/vsistdout/', file, '-dialect', 'SQLite', '-sql', sql]);
  const rows = JSON.parse(output).features.map(({ properties }) => properties);
  expect(rows).toHaveLength(alerts.length);
  expect(
    rows.filter(({ valid, wound, west, east }) => valid !== 1 || wound !== 1 || west < -180 || east > 180),
  ).toEqual([]);
  return rows;
}

/** Speckle near the density at which it all joins up has every kind of hole, island and touching corner. */
const alertsOf = (toLonLat, seeds = 6) =>
  Array.from({ length: seeds }, (_, seed) => {
    const next = tracker({ side: 16, toLonLat, options: { minPixels: 1 } });
    const picture = speckle(seed, 36, 0.55 + 0.05 * seed);
    // A second picture cuts the first into parts, which stay one alert.
    const cut = picture.map((row, y) => (y === 17 ? '.'.repeat(36) : row));
    return [...next(picture).alerts, ...next(cut).alerts];
  }).flat();

describe('the polygons of alerts', () => {
  it.for([
    ['north up', (x, y) => [-55 + x / 100, -11 - y / 100]],
    ['south up', (x, y) => [-55 + x / 100, -11 + y / 100]],
    ['with the antimeridian between pixels', (x, y) => [wrap(179.82 + x / 100), -16 - y / 100]],
    ['with the antimeridian slanting through pixels', (x, y) => [wrap(179.7 + x / 100 + y / 137), 66 - y / 100]],
  ])('are valid, rightly wound and as large as their pixels, %s', async ([, toLonLat], context) => {
    const rows = await inspect(context, alertsOf(toLonLat));
    for (const { area, pixels } of rows) expect((area * 1e4) / pixels).toBeCloseTo(1, 3);
    expect(Math.max(...rows.map(({ rings }) => rings))).toBeGreaterThan(50);
  });

  it('stay valid on a sinusoidal grid that runs off the globe', async (context) => {
    const toLonLat = (x, y) => {
      const lat = 65 - y / 100;
      const lon = (180 * Math.cos(65 * RADIANS) + x / 100) / Math.cos(lat * RADIANS);
      return lon > 180 ? [NaN, NaN] : [lon, lat];
    };
    const placed = alertsOf(toLonLat).filter(({ geometry }) => geometry);
    const rows = await inspect(context, placed);
    expect(Math.max(...rows.map(({ east }) => east))).toBe(180);
  });

  it('follow the curve of a long side, so that holes beside it stay inside', async (context) => {
    const rows = Array.from({ length: 900 }, (_, y) => (y % 100 === 50 ? 'L.L' : 'LLL'));
    const toLonLat = (x, y) => [(60 + x / 120) / Math.cos((60 - y / 120) * RADIANS), 60 - y / 120];
    expect(await inspect(context, tracker({ side: 128, toLonLat })(rows).alerts)).toMatchObject([{ rings: 10 }]);
  });

  it('are coarsened when too intricate, and the alert keeps its true area and its id', async (context) => {
    const next = tracker({ side: 128, toLonLat: (x, y) => [x / 100, -y / 100] });
    const picture = speckle(1, 301, 0.8);
    const [alert] = next(picture).alerts;
    const [{ area, east }] = await inspect(context, [alert]);
    expect(JSON.stringify(alert).length).toBeLessThan(120_000);
    expect(alert.pixels / 301 ** 2).toBeCloseTo(0.8, 1);
    expect(area * 1e4).toBeGreaterThan(alert.pixels);
    expect(east).toBe(3.01);
    expect(next(picture).messages).toEqual([]);
  });
});
