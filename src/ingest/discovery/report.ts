import { describeGrid } from '../../raster/align.js';
import { datesBetween } from '../../raster/calendar.js';
import { crsName } from '../../raster/crs.js';
import type { Grid } from '../../raster/grid.js';
import { loadProjection } from '../../raster/projection.js';
import type { Delivery } from '../../window/delivery.js';
import type { Discovery } from './discover.js';

/** West, south, east and north of the grid's corners and edges, in degrees. */
export async function extentOf(grid: Grid): Promise<number[] | undefined> {
  const projection = await loadProjection(grid);
  const shares = [0, 0.25, 0.5, 0.75, 1];
  const points = shares
    .flatMap((across) => shares.map((down) => projection?.toLonLat(across * grid.width, down * grid.height) ?? [NaN]))
    .filter((point) => point.every(Number.isFinite));
  if (points.length === 0) return undefined;
  const edges = [Math.min, Math.max].flatMap((end) => [0, 1].map((axis) => end(...points.map((point) => point[axis]))));
  return edges.map((edge) => Number(edge.toFixed(4)));
}

async function reportTile({ tile, product, index, calendar, grid, scenes }: Delivery) {
  const dates = new Set(scenes.map(({ date }) => date));
  const [first, last] = [scenes[0].date, scenes[scenes.length - 1].date];
  const { width, height, origin, step } = grid;
  return {
    tile,
    product,
    index,
    calendar,
    grid: { summary: describeGrid(grid), width, height, origin, step, crs: crsName(grid.crs) },
    bbox: await extentOf(grid),
    first,
    last,
    /** Calendar dates that have no scene. */
    gaps: calendar === 'irregular' ? [] : datesBetween(calendar, first, last).filter((date) => !dates.has(date)),
    scenes: scenes.map(({ date, part, stamp, source }) => ({
      date,
      part,
      stamp,
      layers: source.layers.map(({ role, label, band, scale, offset, nodata, rule, gdal }) => {
        return {
          role,
          file: label,
          band,
          scale,
          offset,
          nodata,
          rule,
          reader: gdal ? `GDAL ${gdal.drivers[0]}` : 'GeoTIFF',
        };
      }),
    })),
  };
}

export type TileReport = Awaited<ReturnType<typeof reportTile>>;

/** What would be read and how, as plain data. */
export async function reportOf({ tiles, skipped, warnings, bad }: Discovery) {
  return { tiles: await Promise.all(tiles.map(reportTile)), skipped, warnings, bad };
}
