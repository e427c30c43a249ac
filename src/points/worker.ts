import type { AlertStatus } from '../monitoring/alert.js';
import { NODATA } from '../raster/cube.js';
import type { Settings } from '../settings.js';
import { entryFor } from '../util/worker-entry.js';
import { addStats, EMPTY_STATS, type UpdateStats } from '../workers/stats.js';
import { alertRows, seriesRows } from './csv.js';
import type { Series } from './read/series.js';
import { reconstructPoint, replayPoint, type PointResult } from './reconstruct.js';

export interface Batch {
  sites: Series[];
  /** The cells before the site's name. */
  keys: string[];
  settings: Settings;
  replay?: { firstDay?: number };
}

export interface Solved {
  /** Rows of CSV. */
  series: Uint8Array;
  alerts: Uint8Array;
  statuses: AlertStatus[];
  stats: UpdateStats;
  /** How many sites have no observation with an anomaly score. */
  unjudged: number;
}

const isUnjudged = ({ first, bands: { anomaly } }: PointResult): boolean =>
  first < anomaly.length && anomaly.subarray(first).every((score) => score === NODATA);

export function solveSites({ sites, keys, settings, replay }: Batch): Solved {
  const results = sites.map(({ cube }) =>
    replay ? replayPoint(cube, settings, replay.firstDay) : reconstructPoint(cube, settings),
  );
  const bytesOf = (rowsOf: (keys: string[], at: number) => string): Uint8Array =>
    new TextEncoder().encode(sites.map(({ site }, at) => rowsOf([...keys, site], at)).join(''));
  return {
    series: bytesOf((start, at) => seriesRows(start, sites[at], results[at])),
    alerts: bytesOf((start, at) => alertRows(start, results[at].alerts)),
    statuses: results.flatMap(({ alerts }) => alerts.map(({ status }) => status)),
    stats: results.reduce((sum, { stats }) => addStats(sum, stats), EMPTY_STATS),
    unjudged: results.filter(isUnjudged).length,
  };
}

export default entryFor({ solveSites });
