import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { datesBetween } from '../../src/raster/calendar.js';
import { loadProjection } from '../../src/raster/projection.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { Pool } from '../../src/util/worker-pool.js';
import { computeFigures, seriesOf } from '../../src/zones/compute.js';
import { ZoneMonitor } from '../../src/zones/monitor.js';
import { readRows } from '../../src/zones/stored-rows.js';
import { readSummary } from '../../src/zones/stored.js';
import { pythonWith } from '../stack/install.js';
import { run } from '../support/cli.js';
import { temporaryFolder } from '../support/environment.js';
import { feature, writeFeatures } from '../vector/support.js';

export const terra = (first, last) => datesBetween('terra', first, last);

/** A ring through points given in a grid's pixels. */
export async function ringOn(grid, points) {
  const projection = await loadProjection(grid);
  return [...points, points[0]].map(([column, row]) => projection.toLonLat(column, row));
}

export const boxOn = (grid, left, top, right, bottom) =>
  ringOn(grid, [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ]);

/** Zones on a grid of at least 16 x 16: one with a hole, one within a pixel, and one that is half off the grid. */
export async function zonesOn(grid) {
  const { width } = grid;
  return writeFeatures([
    feature('Holed', [
      await ringOn(grid, [
        [0.3, 1.2],
        [width - 1.4, 0.4],
        [width - 3.1, 15.3],
        [2.2, 13.8],
      ]),
      await boxOn(grid, 5.5, 5.5, 8.2, 9),
    ]),
    feature('Tiny', [await boxOn(grid, 3.2, 3.2, 3.5, 3.6)]),
    feature('Edge', [await boxOn(grid, width - 4, 2, width + 4, 9.5)]),
  ]);
}

/** A simulated landscape that is `columns` pixels further east, and whose index is times `factor(date)`. */
export function variant(options, { columns = 0, factor = () => 1 } = {}) {
  const landscape = new Landscape(options);
  const { origin, step } = landscape.grid;
  return {
    grid: { ...landscape.grid, origin: [origin[0] + columns * step[0], origin[1]] },
    observe(date, rows) {
      const { ndvi, reliability } = landscape.observe(date, rows);
      return { ndvi: ndvi.map((value) => (value > 0 ? value * factor(date) : value)), reliability };
    },
  };
}

export async function monitorOn(store, options, announce = async () => {}) {
  const monitor = await ZoneMonitor.open({ store, options, workers: 1, announce });
  onTestFinished(() => monitor.close());
  return monitor;
}

/** A function that gives each zone's rows as `verdure zones` works them out, with no help from anything cached. */
export async function computer(options) {
  const workers = new Pool('zones/worker.js', 1);
  onTestFinished(() => workers.close());
  const definition = await workers.run('loadDefinition', options);
  return async (inner) => {
    const get = async (key) => (key.startsWith('.state/zones/') ? undefined : inner.get(key));
    const store = { location: inner.location, get, getRange: (...args) => inner.getRange(...args) };
    const figures = await computeFigures({ store, definition, workers, writesCache: false });
    return Object.fromEntries(definition.zones.map(({ label }, at) => [label, seriesOf(figures, at).rows]));
  };
}

export async function storedRows(store) {
  const { summary } = await readSummary(store);
  const rows = await readRows(
    store,
    summary,
    new Map(summary.zones.map((_, at) => [at, ['2000-01-01', '2030-01-01']])),
  );
  return Object.fromEntries(summary.zones.map(({ label }, at) => [label, rows.get(at)]));
}

/** The rows that exactextract and NumPy make of a store's images. */
export async function oracle(...args) {
  const out = join(temporaryFolder(), 'oracle.json');
  const python = join(pythonWith('zones', join(import.meta.dirname, 'requirements.txt')), 'python');
  await run(python, [join(import.meta.dirname, 'oracle.py'), out, ...args]);
  return JSON.parse(readFileSync(out, 'utf8'));
}
