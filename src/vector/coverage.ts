/** The exact fraction of each pixel that polygons cover, one region of a grid at a time. */
import { intersect } from '../raster/blocks.js';
import { numericKeys, sinusoidalOf } from '../raster/crs.js';
import type { Region } from '../raster/cube.js';
import type { Grid } from '../raster/grid.js';
import type { Projection } from '../raster/projection.js';
import { convertRing, extentOf, partsInBox, signedArea, type Box, type Point, type Polygon } from './polygons.js';

/** Polygons laid on one grid. Plain data, so it can go to a worker. */
export interface PixelShape {
  /** x0, y0, x1, y1 of each edge, in pixels. Holes run the other way round from outer rings. */
  edges: Float64Array;
  /** The pixels of the grid that the shape may cover. */
  bounds: Region;
}

/** How far, in pixels, a straight edge may stray from the projected one. */
const TOLERANCE = 2e-4;
/** Less of a pixel than this is rounding error. */
const LEAST_FRACTION = 1e-9;
/** Degrees kept clear of the meridian opposite a projection's centre, where it jumps: about 2 cm. */
const SEAM = 2e-7;
const SAMPLES = 32;

/**
 * Boxes of longitude and latitude that together hold a grid, and within each of which its projection is continuous.
 * Polygons are cut to them first, since a projection such as UTM gives nonsense far from its home.
 */
export function boxesOver(grid: Grid, projection: Projection): Box[] {
  const samples = Array.from({ length: (SAMPLES + 1) ** 2 }, (_, at) =>
    projection.toLonLat(
      (grid.width * (at % (SAMPLES + 1))) / SAMPLES,
      (grid.height * Math.floor(at / (SAMPLES + 1))) / SAMPLES,
    ),
  );
  const placed = samples.filter(([lon, lat]) => Number.isFinite(lon + lat));
  const middle = samples[(samples.length - 1) / 2][0];
  const centre = sinusoidalOf(numericKeys(grid.crs))?.meridian ?? (Number.isFinite(middle) ? middle : 0);
  const around = Number.isFinite(middle) ? middle : centre;
  let [west, south, east, north] = extentOf(
    placed.map(([lon, lat]) => [lon - 360 * Math.round((lon - around) / 360), lat]),
  );
  const margin = Math.max(east - west, north - south) / SAMPLES;
  [west, south, east, north] = [
    west - margin,
    Math.max(-90, south - margin),
    east + margin,
    Math.min(90, north + margin),
  ];
  if (placed.length < samples.length) [west, south, east, north] = [-180, -90, 180, 90];
  if (east - west > 180) [west, east] = [-180, 180];
  for (const pole of [-90, 90]) {
    const [x, y] = projection.toPixel(0, pole);
    if (!(x >= 0 && x <= grid.width && y >= 0 && y <= grid.height)) continue;
    [west, south, east, north] = [-180, Math.min(south, pole), 180, Math.max(north, pole)];
  }
  const seam = centre > 0 ? centre - 180 : centre + 180;
  return [
    [-180, seam - SEAM],
    [seam + SEAM, 180],
  ]
    .flatMap(([from, to]) =>
      [-360, 0, 360].map((turn): Box => [Math.max(from, west + turn), south, Math.min(to, east + turn), north]),
    )
    .filter((box) => box[0] < box[2]);
}

const strays = (from: Point, middle: Point, to: Point): boolean =>
  Math.hypot((from[0] + to[0]) / 2 - middle[0], (from[1] + to[1]) / 2 - middle[1]) > TOLERANCE;

/** A function that lays polygons on `grid`. It gives undefined for those whose bounds miss the grid. */
export function shapesOn(grid: Grid, projection: Projection): (polygons: readonly Polygon[]) => PixelShape | undefined {
  const boxes = boxesOver(grid, projection);
  const toPixel = (lon: number, lat: number): Point => projection.toPixel(lon, lat);
  return (polygons) => {
    const rings = polygons.flatMap((polygon) =>
      polygon.flatMap((ring, index) => {
        const turned = signedArea(ring) > 0 === (index === 0) ? ring : ring.toReversed();
        return boxes
          .flatMap((box) => partsInBox(turned, box))
          .map((part) => convertRing(part, toPixel, strays).filter(([x, y]) => Number.isFinite(x + y)));
      }),
    );
    const [left, top, right, bottom] = extentOf(rings.flat());
    const [x, y] = [left, top].map((least) => Math.max(0, Math.floor(least)));
    const [width, height] = [Math.min(grid.width, Math.ceil(right)) - x, Math.min(grid.height, Math.ceil(bottom)) - y];
    if (!(width > 0 && height > 0)) return undefined;
    const edges = new Float64Array(4 * rings.reduce((count, ring) => count + ring.length, 0));
    let end = 0;
    for (const ring of rings) {
      ring.forEach((to, at) => {
        edges.set(ring.at(at - 1)!, end);
        edges.set(to, end + 2);
        end += 4;
      });
    }
    return { edges, bounds: { x, y, width, height } };
  };
}

/** A shape that is the same within `region`, without the edges that cannot matter there. */
export function shapeWithin({ edges, bounds }: PixelShape, region: Region): PixelShape | undefined {
  const shared = intersect(bounds, region);
  if (shared.width * shared.height === 0) return undefined;
  const kept: number[] = [];
  for (let at = 0; at < edges.length; at += 4) {
    const [y0, y1] = [edges[at + 1], edges[at + 3]];
    if (Math.max(y0, y1) > shared.y && Math.min(y0, y1) < shared.y + shared.height)
      kept.push(edges[at], y0, edges[at + 2], y1);
  }
  return { edges: Float64Array.from(kept), bounds: shared };
}

/**
 * The covered fraction of each pixel of `region`, row by row. Where polygons overlap, fractions add up to at most 1.
 *
 * Within a row of pixels, an edge adds the signed area to its right. Each pixel first holds only what it has more than
 * its left neighbour, so an edge costs only the pixels that it passes through.
 */
export function coveredFractions({ edges }: PixelShape, { x, y, width, height }: Region): Float64Array {
  const cover = new Float64Array(width * height);
  for (let at = 0; at < edges.length; at += 4) {
    const [y0, y1] = [edges[at + 1] - y, edges[at + 3] - y];
    const [top, bottom] = [Math.max(0, Math.min(y0, y1)), Math.min(height, Math.max(y0, y1))];
    if (top >= bottom) continue;
    const x0 = edges[at] - x;
    const slope = (edges[at + 2] - edges[at]) / (y1 - y0);
    for (let row = Math.floor(top); row < bottom; row++) {
      const [upper, lower] = [Math.max(top, row), Math.min(bottom, row + 1)];
      const [xa, xb] = [x0 + (upper - y0) * slope, x0 + (lower - y0) * slope];
      addCrossing(
        cover,
        row * width,
        width,
        Math.min(xa, xb),
        Math.max(xa, xb),
        y1 > y0 ? lower - upper : upper - lower,
      );
    }
  }
  for (let start = 0; start < cover.length; start += width) {
    let sum = 0;
    for (let at = start; at < start + width; at++) {
      sum += cover[at];
      const fraction = Math.abs(sum);
      cover[at] = fraction < LEAST_FRACTION ? 0 : fraction > 1 - LEAST_FRACTION ? 1 : fraction;
    }
  }
  return cover;
}

/** Add the part of an edge that runs from `left` to `right` within one row, over a signed height of `rise`. */
function addCrossing(
  cover: Float64Array,
  start: number,
  width: number,
  left: number,
  right: number,
  rise: number,
): void {
  if (left >= width) return;
  if (right <= 0) return void (cover[start] += rise);
  if (left < 0) cover[start] += (rise * -left) / (right - left);
  const last = Math.min(width - 1, Math.floor(right));
  for (let column = Math.max(0, Math.floor(left)); column <= last; column++) {
    const [from, to] = [Math.max(left, column), Math.min(right, column + 1)];
    const part = right > left ? (rise * (to - from)) / (right - left) : rise;
    const middle = (from + to) / 2 - column;
    cover[start + column] += part * (1 - middle);
    if (column + 1 < width) cover[start + column + 1] += part * middle;
  }
}
