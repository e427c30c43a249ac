import type { Geometry } from '../monitoring/alert.js';
import { geometryOf } from '../monitoring/geometry.js';
import type { Grid } from '../raster/grid.js';
import { loadProjection, loadWkt2 } from '../raster/projection.js';

export interface Footprint {
  geometry: Geometry;
  /** West exceeds east when the tile crosses the antimeridian. */
  bbox: [west: number, south: number, east: number, north: number];
  epsg?: number;
  /** Only where there is no EPSG code. */
  wkt2?: string;
}

/** A straight side of a grid is a curve in degrees. */
const STEPS_A_SIDE = 6;

const MAX_CACHED = 1024;
const cached = new Map<string, Footprint | undefined>();

/** A tile's outline in WGS 84, or undefined when it has no coordinate system or lies off the globe. */
export async function footprintOf(grid: Grid): Promise<Footprint | undefined> {
  const key = JSON.stringify(grid);
  if (cached.has(key)) return cached.get(key);
  const footprint = await computeFootprint(grid);
  if (cached.size >= MAX_CACHED) cached.delete(cached.keys().next().value!);
  cached.set(key, footprint);
  return footprint;
}

async function computeFootprint(grid: Grid): Promise<Footprint | undefined> {
  const projection = await loadProjection(grid);
  if (!projection) return undefined;
  const { width, height } = grid;
  const side = (at: (share: number) => [number, number]) =>
    Array.from({ length: STEPS_A_SIDE }, (_, step) => at(step / STEPS_A_SIDE));
  const ring = [
    ...side((share) => [share * width, 0]),
    ...side((share) => [width, share * height]),
    ...side((share) => [(1 - share) * width, height]),
    ...side((share) => [0, (1 - share) * height]),
  ];
  const geometry = geometryOf([[ring]], (column, row) => projection.toLonLat(column, row), width);
  if (!geometry) return undefined;
  const { epsg } = projection;
  return { geometry, bbox: boundsOf(geometry), ...(epsg ? { epsg } : { wkt2: await loadWkt2(grid) }) };
}

function boundsOf(geometry: Geometry): Footprint['bbox'] {
  const outlines = (geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates).map(([ring]) => ring);
  const lats = outlines.flat().map(([, lat]) => lat);
  // Parts come from west to east, so those beyond the antimeridian are last.
  const [first, last] = [outlines[0], outlines[outlines.length - 1]].map((ring) => ring.map(([lon]) => lon));
  const [west, east] = [Math.min(...first), Math.max(...last)];
  const circlesGlobe = outlines.length > 1 && east >= west;
  return [circlesGlobe ? -180 : west, Math.min(...lats), circlesGlobe ? 180 : east, Math.max(...lats)];
}
