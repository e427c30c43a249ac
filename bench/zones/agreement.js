// `verdure zones` beside exactextract and NumPy, on the same published images. Each part may be given a finished store.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { openStore } from '../../dist/index.js';
import { listTiles, readManifest } from '../../dist/sinks/published.js';
import { pythonWith } from '../../test/stack/install.js';
import { dataPath, verdure, writePatchwork } from './shared.js';

const TESTS = join(import.meta.dirname, '../../test/zones');

async function storeOf(folder, scene, given) {
  const location = given ?? join(folder, 'store');
  if (!given) verdure('reconstruct', dataPath(scene), '--out', location);
  const store = await openStore(location);
  return { location, ...(await readManifest(store, (await listTiles(store))[0])) };
}

function compare(folder, { location, tile }, zones, years, columns) {
  const rows = parse(verdure('zones', location, '--zones', zones, '--baseline', years.join('-')), { columns: true });
  const [python, out] = [
    join(pythonWith('zones', join(TESTS, 'requirements.txt')), 'python'),
    join(folder, 'oracle.json'),
  ];
  execFileSync(python, [join(TESTS, 'oracle.py'), out, join(location, tile), zones, ...years.map(String)]);
  const expected = JSON.parse(readFileSync(out, 'utf8'));
  if (rows.length !== expected.length) throw new Error(`${rows.length} rows, but ${expected.length} from the oracle`);
  const differences = (column) =>
    rows.map((row, at) => Math.abs(Number.parseFloat(row[column]) - (expected[at][column] ?? NaN)));
  return Object.fromEntries(
    columns.map((column) => [column, { rows: rows.length, 'largest difference': Math.max(...differences(column)) }]),
  );
}

export async function provinces(folder, given) {
  const tile = await storeOf(folder, 'central-america-2018', given);
  return compare(
    folder,
    tile,
    dataPath('zones/central-america-admin1.geojson'),
    [2018, 2018],
    ['value', 'observed_share'],
  );
}

export async function mohinora(folder, given) {
  const tile = await storeOf(folder, 'mohinora', given);
  const zones = await writePatchwork(folder, tile.grid, 3, 2);
  return compare(
    folder,
    tile,
    zones,
    [2003, 2017],
    ['value', 'vci', 'vci3m', 'percent_of_median', 'z', 'critical_share'],
  );
}
