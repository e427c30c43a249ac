import { existsSync, readFileSync } from 'node:fs';
import { trackAlerts, type Tracking } from '../monitoring/track.js';
import { blocksOf, type Size } from '../raster/blocks.js';
import type { IsoDate } from '../raster/calendar.js';
import type { Grid } from '../raster/grid.js';
import { loadProjection } from '../raster/projection.js';
import type { OptionValues } from '../util/option-specs.js';
import { eventsFile } from './spool.js';

export interface TrackJob {
  scratch: string;
  tile: string;
  grid: Grid;
  block: Size;
  date: IsoDate;
  alertState: Uint8Array | undefined;
  rejudged?: boolean;
  options: OptionValues;
}

/**
 * Bring a tile's alerts up to date from the events that its blocks left in the scratch folder.
 * The alerts are read from the state that it returns: copying their many small objects between threads costs more.
 */
export async function trackTile({
  scratch,
  tile,
  grid,
  block,
  date,
  alertState,
  rejudged,
  options,
}: TrackJob): Promise<Pick<Tracking, 'alertState' | 'omitted'>> {
  const blocks = blocksOf(grid, block).map((region, index) => {
    const file = eventsFile(scratch, index);
    return { region, events: new Uint8Array(existsSync(file) ? readFileSync(file) : []) };
  });
  const projection = await loadProjection(grid);
  const toLonLat = projection && ((column: number, row: number) => projection.toLonLat(column, row));
  const tracking = trackAlerts({ tile, date, raster: grid, blocks, alertState, rejudged, toLonLat }, options);
  return { alertState: tracking.alertState, omitted: tracking.omitted };
}
