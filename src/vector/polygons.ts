import { VerdureError } from '../errors.js';

export type Point = [x: number, y: number];

/** Its last point joins its first. */
export type Ring = Point[];

/**
 * An outer ring and its holes, in WGS 84. Edges are straight in longitude and latitude. Longitudes are continuous, so
 * they pass 180 or -180 where a ring crosses the antimeridian.
 */
export type Polygon = Ring[];

/** In degrees. As in GeoJSON and STAC, `west` is greater than `east` when the box crosses the antimeridian. */
export type Box = [west: number, south: number, east: number, north: number];

/** Positive for an anticlockwise ring, when y points up. */
export function signedArea(ring: Ring): number {
  let twice = 0;
  for (let at = 2; at < ring.length; at++) {
    const [first, from, to] = [ring[0], ring[at - 1], ring[at]];
    twice += (from[0] - first[0]) * (to[1] - first[1]) - (to[0] - first[0]) * (from[1] - first[1]);
  }
  return twice / 2;
}

/** The least and greatest coordinates, with no regard to the antimeridian. */
export function extentOf(points: Iterable<Point>): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return box;
}

/** Read `W,S,E,N`. */
export function parseBox(text: string, label = '--bbox'): Box {
  const numbers = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  const [west, south, east, north] = numbers;
  const isInRange = Math.max(Math.abs(west), Math.abs(east)) <= 180 && south >= -90 && north <= 90;
  if (numbers.length === 4 && isInRange && south < north && west !== east && west - east < 360) {
    return [west, south, east, north];
  }
  throw new VerdureError(
    'USAGE',
    `${label} ${JSON.stringify(text.slice(0, 80))} is not a box. Give west,south,east,north in degrees, such as -90.5,14,-89,15.2.`,
  );
}

export function boxPolygon([west, south, east, north]: Box): Polygon {
  const end = east < west ? east + 360 : east;
  // prettier-ignore
  return [[[west, south], [end, south], [end, north], [west, north]]];
}

/** One box, or two that meet at the antimeridian. */
export function splitBox([west, south, east, north]: Box): Box[] {
  if (west <= east) return [[west, south, east, north]];
  return [
    [west, south, 180, north],
    [-180, south, east, north],
  ];
}

export const boxesMeet = (a: Box, b: Box): boolean =>
  splitBox(a).some((p) => splitBox(b).some((q) => p[0] <= q[2] && q[0] <= p[2] && p[1] <= q[3] && q[1] <= p[3]));

/** The narrowest box around some polygons: the circle of longitudes less its widest empty stretch. */
export function boxAround(polygons: readonly Polygon[]): Box {
  const extents = polygons.map(([outer]) => extentOf(outer));
  const south = extents.reduce((least, box) => Math.min(least, box[1]), 90);
  const north = extents.reduce((most, box) => Math.max(most, box[3]), -90);
  const spans = extents
    .map(([west, , east]) => [west, east].map((lon) => lon - 360 * Math.floor((west + 180) / 360)))
    .sort((a, b) => a[0] - b[0]);
  const last = spans.reduce((most, [, east]) => Math.max(most, east), -Infinity);
  let reach = last > 180 ? last - 360 : -Infinity;
  let widest = { gap: spans[0][0] + 360 - last, west: spans[0][0], east: last > 180 ? reach : last };
  for (const [west, east] of spans) {
    if (reach > -Infinity && west - reach > widest.gap) widest = { gap: west - reach, west, east: reach };
    reach = Math.max(reach, east);
  }
  return widest.gap > 0 ? [widest.west, south, widest.east, north] : [-180, south, 180, north];
}

/** Make a ring's longitudes continuous. An edge takes the short way round, unless it spans the whole map. */
export function unwrapRing(ring: Ring): Ring {
  const isOnEdge = (at: number): boolean => Math.abs(ring.at(at % ring.length)![0]) >= 180 - 1e-9;
  let turns = 0;
  const points = [...ring, ring[0]].map(([lon, lat], at): Point => {
    const step = at === 0 ? 0 : lon - ring[at - 1][0];
    const spansMap = Math.abs(step) > 360 - 1e-6 && (isOnEdge(at - 2) || isOnEdge(at + 1));
    if (Math.abs(step) > 180 && !spansMap) turns -= Math.round(step / 360);
    return [lon + 360 * turns, lat];
  });
  if (turns === 0) return points.slice(0, -1);
  // The ring goes round a pole, which it is taken to hold.
  const pole = ring[0][1] < 0 ? -90 : 90;
  return [...points, [points.at(-1)![0], pole], [ring[0][0], pole]];
}

/**
 * The part of a ring in a box that does not cross the antimeridian (Sutherland-Hodgman). Separate pieces stay joined by
 * edges along the box's sides, which enclose no area.
 */
export function clipRing(ring: Ring, box: Box): Ring {
  return box.reduce((points: Ring, limit, side) => {
    const axis = side % 2;
    const isInside = (point: Point): boolean => (side < 2 ? point[axis] >= limit : point[axis] <= limit);
    if (points.every(isInside)) return points;
    const kept: Ring = [];
    points.forEach((to, at) => {
      const from = points.at(at - 1)!;
      if (isInside(from) !== isInside(to)) {
        const other =
          from[1 - axis] + ((limit - from[axis]) / (to[axis] - from[axis])) * (to[1 - axis] - from[1 - axis]);
        kept.push(axis === 0 ? [limit, other] : [other, limit]);
      }
      if (isInside(to)) kept.push(to);
    });
    return kept;
  }, ring);
}

/** The parts of a ring in a box within -180 to 180, whichever turn of the globe the ring's longitudes are on. */
export function partsInBox(ring: Ring, box: Box): Ring[] {
  const [west, south, east, north] = extentOf(ring);
  if (south >= box[3] || north <= box[1]) return [];
  const parts: Ring[] = [];
  for (let turn = Math.ceil((box[0] - east) / 360); west + 360 * turn < box[2]; turn++) {
    const part = clipRing(turn === 0 ? ring : ring.map(([lon, lat]) => [lon + 360 * turn, lat]), box);
    if (part.length >= 3 && signedArea(part) !== 0) parts.push(part);
  }
  return parts;
}

const MAX_HALVINGS = 16;

/**
 * Convert a ring, adding points wherever a straight edge would stray from the converted one.
 * `strays` is given the converted ends of an edge and its converted middle.
 */
export function convertRing(
  ring: Ring,
  convert: (x: number, y: number) => Point,
  strays: (from: Point, middle: Point, to: Point) => boolean,
): Ring {
  const ends = ring.map(([x, y]) => convert(x, y));
  const points: Ring = [];
  const follow = (a: Point, b: Point, from: Point, to: Point, depth: number): void => {
    // An edge that bends both ways can have its middle in line, but then one of its halves has not.
    const half: Point = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
    const middle = convert(...half);
    const isBent =
      strays(from, middle, to) ||
      (depth === 0 && strays(from, convert((a[0] + half[0]) / 2, (a[1] + half[1]) / 2), middle));
    if (!isBent || depth === MAX_HALVINGS) return void points.push(from);
    follow(a, half, from, middle, depth + 1);
    follow(half, b, middle, to, depth + 1);
  };
  ring.forEach((point, at) => {
    const next = (at + 1) % ring.length;
    follow(point, ring[next], ends[at], ends[next], 0);
  });
  return points;
}
