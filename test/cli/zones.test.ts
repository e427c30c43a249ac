import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { asArchive } from '../../src/ingest/requests.js';
import { writeStack } from '../../src/raster/cog/stack.js';
import { Key } from '../../src/raster/crs.js';
import { loadProjection } from '../../src/raster/projection.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { listTiles, readManifest } from '../../src/sinks/published.js';
import { FolderStore } from '../../src/store/folder.js';
import { ZoneReader } from '../../src/zones/reader.js';
import { tryVerdure, verdure } from '../support/cli.js';
import { needProgram, ROOT, temporaryFolder } from '../support/environment.js';
import { copyOf, emptyStore, pipelineOn, simulate, snapshot, TILE } from '../support/tiles.js';
import { feature, square, writeFeatures } from '../vector/support.js';
import { boxOn, oracle, terra, zonesOn } from '../zones/support.js';

/** Rounding, and the 0.0002 pixels by which a projected edge may stray. */
const TOLERANCES = {
  value: 1e-5,
  vci: 5e-3,
  filled_vci: 5e-3,
  vci3m: 5e-3,
  percent_of_median: 5e-3,
  z: 5e-4,
  observed_share: 2e-4,
  critical_share: 2e-3,
  alert_hectares: 0.01,
  confirmed_hectares: 0.01,
  hectares: 0.05,
};
const RELEASED = join(ROOT, 'test/fixtures/store-format-1/store');

const rowsIn = (csv) => parse(csv, { columns: true });

function expectNear(rows, expected, tolerances) {
  expect(rows.map(({ date }) => date)).toEqual(expected.map(({ date }) => date));
  for (const [column, tolerance] of Object.entries(tolerances)) {
    expect(
      rows.map((row) => row[column] === ''),
      column,
    ).toEqual(expected.map((row) => row[column] === null));
    expect(
      Math.max(...rows.map((row, at) => Math.abs(row[column] - expected[at][column]))),
      column,
    ).toBeLessThanOrEqual(tolerance);
  }
}

/** Percent in stripes of longitude, in degrees, with a band of nodata. */
async function maskOver(grid) {
  const [lon, lat] = (await loadProjection(grid)).toLonLat(0, 0);
  const crs = { keys: [1, 1, 0, 2, Key.modelType, 0, 1, 2, Key.geographicCode, 0, 1, 4326], doubles: [], ascii: '' };
  const own = { width: 256, height: 16, origin: [lon - 0.02, lat + 0.005], step: [0.0013, -0.003], crs };
  const path = join(temporaryFolder(), 'crops.tif');
  const layout = { grid: own, tile: own, bands: [{ name: 'crops', scale: 1 }], nodata: 255 };
  await writeStack(path, layout, () =>
    Int16Array.from({ length: 256 * 16 }, (_, at) => (at >> 8 === 9 ? 255 : 10 * (((at % 256) >> 2) % 11))),
  );
  return path;
}

describe('verdure zones', () => {
  it('agrees with exactextract and NumPy, with and without a mask on another grid', async (context) => {
    needProgram(context, 'python3');
    const store = emptyStore();
    const landscape = new Landscape({
      width: 136,
      height: 16,
      clearing: { x: 70, y: 8, radius: 5, date: '2020-03-01' },
    });
    const delivery = await simulate(landscape, terra('2014-01-01', '2020-08-01'));
    await pipelineOn(store, { settings: { method: 'linear' } }).submitAll(asArchive(delivery));
    const [zones, mask, outlook] = [
      await zonesOn(landscape.grid),
      await maskOver(landscape.grid),
      join(temporaryFolder(), 'o.csv'),
    ];
    const flags = ['zones', store.location, '--zones', zones, '--baseline', '2014-2019'];
    const given = [join(store.location, TILE), zones, 2014, 2019];

    const before = await snapshot(store);
    const csv = await verdure(...flags, '--workers', 1);
    const rows = rowsIn(csv);
    expectNear(rows, await oracle(...given), TOLERANCES);
    expect(await snapshot(store)).toEqual(before);
    expect(Math.max(...rows.map((row) => row.confirmed_hectares))).toBeGreaterThan(100);
    expect(rows.at(-1)).toMatchObject({
      zone: 'Edge',
      covered_share: '0.5',
      baseline: '2014-2019',
      baseline_years: '6',
      reason: '',
    });
    for (const { vci3m, class: name } of rows) {
      expect(name).toBe(
        vci3m < 10
          ? 'extreme'
          : vci3m < 20
            ? 'severe'
            : vci3m < 35
              ? 'moderate'
              : vci3m < 50
                ? 'normal'
                : 'above normal',
      );
    }

    const isLarge = (_, at) => at < rows.length / 3;
    const masked = rowsIn(await verdure(...flags, '--mask', mask)).filter(isLarge);
    expectNear(masked, (await oracle(...given, mask)).filter(isLarge), {
      value: 3e-4,
      vci: 0.1,
      z: 0.01,
      hectares: 10,
    });
    expect(masked[0].hectares / rows[0].hectares).toBeLessThan(0.55);

    const out = join(temporaryFolder(), 'z.csv');
    await verdure(...flags, '--workers', 2, '--save', '--out', out, '--outlook', outlook);
    expect(readFileSync(out, 'utf8')).toBe(csv);
    const { steps } = (await new ZoneReader(store).series(rows[0].zone_id)).outlook;
    expect(steps.map(({ date }) => date)).toEqual(['2020-08-12', '2020-08-28', '2020-09-13']);
    expect(
      rowsIn(readFileSync(outlook))
        .slice(0, 3)
        .map(({ vci3m }) => Number(vci3m)),
    ).toEqual(steps.map(({ vci3m }) => vci3m));
  });

  it('reads a store of format 1, gives reasons for empty figures, and keeps names as text', async (context) => {
    needProgram(context, 'python3');
    const store = copyOf(new FolderStore(RELEASED));
    const [tile] = await listTiles(store);
    const ring = await boxOn((await readManifest(store, tile)).grid, 0.5, 1.5, 7.2, 6);
    const names = ['Petén, "el"\n<b>', '=cmd()', 'Lake', 'Lake', null];
    const places = names.map((name) => feature(name, [ring]));
    const zones = writeFeatures([...places, feature('Far', [square(10, 10, 1)])]);
    const { stdout, stderr } = await tryVerdure(
      'zones',
      store.location,
      '--zones',
      zones,
      '--tile',
      tile,
      '--baseline',
      '2021-2022',
    );
    const rows = rowsIn(stdout);
    expect([...new Set(rows.map(({ zone }) => zone))]).toEqual([
      names[0],
      "'=cmd()",
      'Lake',
      'Lake (2)',
      'Zone 5',
      'Far',
    ]);
    expect(new Set(rows.map((row) => row.zone_id)).size).toBe(6);
    expectNear(
      rows.filter(({ zone }) => zone !== 'Far'),
      await oracle(join(store.location, tile), writeFeatures(places), 2021, 2022),
      TOLERANCES,
    );
    expect(rows[0]).toMatchObject({ vci: '', class: '', reason: expect.stringContaining('baseline is too short') });
    expect(rows.at(-1)).toMatchObject({ value: '', reason: expect.stringContaining('no tile') });
    expect(stderr).toMatch(/Far: on no tile[^]*no VCI/);
  });

  it.for([
    [['--baseline', '2017-2003'], /not a span of years/],
    [['--tile', 'h00v00'], /has no tile "h00v00"/],
    [['--mask', 'absent.tif'], /mask absent\.tif does not exist/],
    [['--out', 'absent/z.csv'], /Cannot write absent/],
  ])('refuses %j', async ([flags, cause]) => {
    const result = await tryVerdure(
      'zones',
      RELEASED,
      '--zones',
      writeFeatures([feature('a', [square(0, 0, 1)])]),
      ...flags,
    );
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  });
});
