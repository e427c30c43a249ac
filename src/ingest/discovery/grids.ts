import { VerdureError } from '../../errors.js';
import { clip, contrastGrids, cropGrid, describeMismatch, offsetIn, sameGrid, sameGround } from '../../raster/align.js';
import type { Region } from '../../raster/cube.js';
import type { Grid } from '../../raster/grid.js';
import { loadProjection } from '../../raster/projection.js';
import { clusters } from '../../util/collections.js';
import type { Bbox } from '../options.js';
import type { Pairing } from './pairing.js';

/** A Sentinel-2 tile has 121 million pixels, and a continent at 250 m about a billion. */
const MAX_PIXELS = 2 ** 31;
const MAX_WIDTH = 200_000;
const EDGE_STEPS = 64;
/** Degrees kept clear of the antimeridian. */
const SEAM = 1e-6;

const gridOf = ({ values }: Pairing): Grid => values[0].image.grid;

/** Check that a scene's layers share a grid. With `coarser`, pixel sizes may differ if the extent is the same. */
function checkLayers({ values: [first, ...others], quality }: Pairing, coarser: boolean): void {
  for (const { image, label } of [first, ...others, ...(quality ? [quality] : [])]) {
    if (image.placed === 'warped') {
      throw new VerdureError('INPUT', `${label} is rotated or placed by control points. Rectify it with gdalwarp.`);
    }
    const [own, wanted] = [image.grid, first.image.grid];
    if (sameGrid(own, wanted)) continue;
    const ratio = own.step[0] / wanted.step[0];
    if (coarser && Math.max(ratio, 1 / ratio) >= 1.5 && sameGround(own, wanted)) continue;
    const [its, theirs] = contrastGrids(own, wanted);
    throw new VerdureError('INPUT', `${label} is ${its}, but ${first.label} is ${theirs}. Warp it to that grid.`);
  }
}

function unionOf(grids: Grid[]): Grid {
  let [left, top, right, bottom] = [0, 0, 0, 0];
  for (const grid of grids) {
    const { x, y } = offsetIn(grid, grids[0])!;
    [left, top] = [Math.min(left, x), Math.min(top, y)];
    [right, bottom] = [Math.max(right, x + grid.width), Math.max(bottom, y + grid.height)];
  }
  return cropGrid(grids[0], { x: left, y: top, width: right - left, height: bottom - top });
}

/**
 * Choose the grid that all of a tile's scenes share, or throw `INPUT` naming one that differs from the majority. With
 * `extentVaries`, pixels need only line up, and the grid is widened to hold every scene.
 */
export function chooseTileGrid(tile: string, scenes: Pairing[], extentVaries: boolean, coarser: boolean): Grid {
  for (const scene of scenes) checkLayers(scene, coarser);
  const alike = (a: Grid, b: Grid): boolean => (extentVaries ? !!offsetIn(a, b) : sameGrid(a, b));
  const [most, odd] = clusters(scenes, (a, b) => alike(gridOf(a), gridOf(b)));
  if (!odd) return extentVaries ? unionOf(most.map(gridOf)) : gridOf(most[0]);
  throw new VerdureError('INPUT', describeMismatch(odd[0].values[0].label, gridOf(odd[0]), tile, gridOf(most[0])));
}

export function checkSize(label: string, { width, height }: Grid): void {
  if (width * height <= MAX_PIXELS && width <= MAX_WIDTH) return;
  const limit = `the limit is ${MAX_WIDTH} across and ${MAX_PIXELS} in all`;
  throw new VerdureError(
    'INPUT',
    `${label} spans ${width} x ${height} pixels, and ${limit}. Select a part with --bbox.`,
  );
}

/** The outline of the box in pixel coordinates. Its edges are curves on most grids, so they are sampled in steps. */
async function projectBbox(label: string, grid: Grid, [west, south, east, north]: Bbox): Promise<number[][]> {
  const inDegrees = Math.max(Math.abs(west), Math.abs(east)) <= 360 && Math.max(-south, north) <= 90;
  if (!inDegrees) {
    const toPixel = (point: number[]) => point.map((value, axis) => (value - grid.origin[axis]) / grid.step[axis]);
    return [toPixel([west, north]), toPixel([east, south])];
  }
  const projection = await loadProjection(grid);
  if (!projection) {
    throw new VerdureError('INPUT', `${label} has no known coordinate system, so --bbox cannot be placed on it.`);
  }
  const span = east > west ? east - west : east + 360 - west;
  const isInside = ([lon, lat]: number[]): boolean => lat >= south && lat <= north && (lon - west + 720) % 360 <= span;
  const points: number[][] = [];
  for (let step = 0; step <= EDGE_STEPS; step++) {
    const share = step / EDGE_STEPS;
    const [lon, lat] = [west + share * span, south + share * (north - south)];
    points.push(projection.toPixel(lon, south), projection.toPixel(lon, north));
    points.push(projection.toPixel(west, lat), projection.toPixel(east, lat));
  }
  // A box far larger than the grid may have edges that the projection cannot place.
  const corners = [0, grid.width].flatMap((x) => [0, grid.height].map((y): [number, number] => [x, y]));
  return [...points, ...corners.filter((corner) => isInside(projection.toLonLat(...corner)))];
}

/** The smallest region that holds both. */
export function regionAround(a: Region, b: Region): Region {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  return {
    x,
    y,
    width: Math.max(a.x + a.width, b.x + b.width) - x,
    height: Math.max(a.y + a.height, b.y + b.height) - y,
  };
}

/** The pixels of `grid` that the box touches, if any. */
export async function clipToBbox(label: string, grid: Grid, bbox: Bbox): Promise<Region | undefined> {
  const [west, south, east, north] = bbox;
  if (west > east && west < 180 && east > -180) {
    // On a map that is cut at the antimeridian, the two halves of such a box lie at opposite ends.
    const halves: Bbox[] = [
      [west, south, 180 - SEAM, north],
      [SEAM - 180, south, east, north],
    ];
    const [one, other] = await Promise.all(halves.map((half) => clipToBbox(label, grid, half)));
    return one && other ? regionAround(one, other) : (one ?? other);
  }
  const points = (await projectBbox(label, grid, bbox)).filter((point) => point.every(Number.isFinite));
  const [[x, right], [y, bottom]] = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    return [Math.floor(Math.min(...values) + 1e-6), Math.ceil(Math.max(...values) - 1e-6)];
  });
  return points.length > 0 ? clip({ x, y, width: right - x, height: bottom - y }, grid) : undefined;
}
