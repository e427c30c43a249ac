/** `--area`: the polygons to which a run is limited, and the pixels of a grid that they touch. */
import { VerdureError } from '../errors.js';
import { cropGrid } from '../raster/align.js';
import { blocksOf } from '../raster/blocks.js';
import { Flag, type Region } from '../raster/cube.js';
import type { Grid } from '../raster/grid.js';
import { loadProjection } from '../raster/projection.js';
import { coveredFractions, shapesOn, shapeWithin } from '../vector/coverage.js';
import { boxAround, unwrapRing, type Box, type Point, type Polygon } from '../vector/polygons.js';
import { digestOf } from '../window/digest.js';
import type { AreaMask } from '../window/scene-source.js';

export interface Outline {
  polygons: Polygon[];
  box: Box;
  digest: string;
}

/** The pixels of a grid that an outline touches, and where their own small grid lies in it. */
export interface Cover {
  mask: AreaMask;
  bounds: Region;
}

/** Six decimals of a degree are 11 cm. An event then carries the same outline as the file gives. */
const rounded = (point: Point): Point => point.map((degrees) => Math.round(degrees * 1e6) / 1e6) as Point;
const ROWS_AT_ONCE = 64;
const MAX_CACHED_COVERS = 16;

export function outlineOf(exact: Polygon[]): Outline {
  const polygons = exact.map((polygon) => polygon.map((ring) => ring.map(rounded)));
  return { polygons, box: boxAround(polygons), digest: digestOf(polygons) };
}

/** The options with the file that `area` names read into `outline`. Notes on that file are added to `warnings`. */
export async function withOutline<Options extends { area?: string; bbox?: unknown; outline?: Outline }>(
  options: Options,
  warnings: string[] = [],
): Promise<Options & { outline?: Outline }> {
  if (!options.area || options.outline) return options;
  if (options.bbox) throw new VerdureError('USAGE', '--area and --bbox both say where to read. Give one of them.');
  const { places, notes } = await (await import('../vector/read.js')).readPlaces(options.area);
  warnings.push(...notes);
  return { ...options, outline: outlineOf(places.flatMap(({ polygons }) => polygons)) };
}

function runsIn(fractions: Float64Array, first: number): number[] {
  const runs: number[] = [];
  for (let column = 0; column <= fractions.length; column++) {
    if (fractions[column] > 0 !== (runs.length % 2 === 1)) runs.push(first + column);
  }
  return runs;
}

async function computeCover({ polygons, digest }: Outline, grid: Grid, label: string): Promise<Cover | undefined> {
  const projection = await loadProjection(grid);
  if (!projection) {
    throw new VerdureError('INPUT', `${label} has no known coordinate system, so --area cannot be placed on it.`);
  }
  const shape = shapesOn(grid, projection)(polygons);
  if (!shape) return undefined;
  const all = blocksOf(shape.bounds, { width: shape.bounds.width, height: ROWS_AT_ONCE }).flatMap((strip) => {
    const region = { ...strip, x: shape.bounds.x, y: shape.bounds.y + strip.y };
    const fractions = coveredFractions(shapeWithin(shape, region)!, region);
    const { width, height, x } = region;
    return Array.from({ length: height }, (_, row) => runsIn(fractions.subarray(row * width, (row + 1) * width), x));
  });
  const top = all.findIndex((runs) => runs.length > 0);
  if (top < 0) return undefined;
  const rows = all.slice(top, all.findLastIndex((runs) => runs.length > 0) + 1);
  const x = rows.reduce((least, runs) => Math.min(least, runs[0] ?? least), Infinity);
  const right = rows.reduce((most, runs) => Math.max(most, runs.at(-1) ?? most), 0);
  const bounds = { x, y: shape.bounds.y + top, width: right - x, height: rows.length };
  return { bounds, mask: { digest, grid: cropGrid(grid, bounds), rows: rows.map((runs) => runs.map((at) => at - x)) } };
}

const covers = new Map<string, Promise<Cover | undefined>>();

/** Undefined when the outline misses the grid. The latest results are kept, since most scenes share their grid. */
export function coverOf(outline: Outline, grid: Grid, label: string): Promise<Cover | undefined> {
  const key = JSON.stringify([outline.digest, grid]);
  if (covers.size >= MAX_CACHED_COVERS && !covers.has(key)) covers.delete(covers.keys().next().value!);
  if (!covers.has(key)) covers.set(key, computeCover(outline, grid, label));
  return covers.get(key)!;
}

function cornerIn({ grid: { origin } }: AreaMask, grid: Grid): { x: number; y: number } {
  const [x, y] = [0, 1].map((axis) => Math.round((origin[axis] - grid.origin[axis]) / grid.step[axis]));
  return { x, y };
}

/** Whether any pixel of `region` of `grid` lies inside the area. */
export function touchesMask(mask: AreaMask, grid: Grid, region: Region): boolean {
  const corner = cornerIn(mask, grid);
  const [left, top] = [region.x - corner.x, region.y - corner.y];
  const meets = (runs: number[]): boolean =>
    runs.some((start, at) => at % 2 === 0 && start < left + region.width && runs[at + 1] > left);
  return mask.rows.slice(Math.max(0, top), Math.max(0, top + region.height)).some(meets);
}

/** Flag as missing the pixels of `region` of `grid` that lie outside the area. */
export function markOutside(flags: Uint8Array, mask: AreaMask, grid: Grid, region: Region): void {
  const corner = cornerIn(mask, grid);
  const within = (column: number): number => Math.max(0, Math.min(region.width, column + corner.x - region.x));
  for (let y = 0; y < region.height; y++) {
    const edges = [0, ...(mask.rows[region.y + y - corner.y] ?? []).map(within), region.width];
    for (let at = 0; at < edges.length; at += 2) {
      flags.fill(Flag.missing, y * region.width + edges[at], y * region.width + edges[at + 1]);
    }
  }
}

/** An outline as a GeoJSON MultiPolygon, for an event. */
export function outlineToJson({ polygons }: Outline): string {
  const coordinates = polygons.map((polygon) => polygon.map((ring) => [...ring, ring[0]]));
  return JSON.stringify({ type: 'MultiPolygon', coordinates });
}

/** Read a GeoJSON Polygon or MultiPolygon in WGS 84. Undefined when the text is neither. */
export function outlineFromJson(text: string): Outline | undefined {
  const isPoint = ([lon, lat]: Point): boolean => Math.abs(lon) <= 540 && Math.abs(lat) <= 90;
  try {
    const { type, coordinates } = JSON.parse(text) as { type: string; coordinates: Polygon & Polygon[] };
    const polygons: Polygon[] = type === 'Polygon' ? [coordinates] : type === 'MultiPolygon' ? coordinates : [];
    if (!polygons.flat().every((ring) => ring.length >= 4 && ring.every(isPoint))) return undefined;
    return outlineOf(polygons.map((polygon) => polygon.map((ring) => unwrapRing(ring.slice(0, -1)))));
  } catch {
    return undefined;
  }
}
