import { createRequire } from 'node:module';
import type { Geometry, Position } from './alert.js';
import type { Ring } from './outline.js';

/** From a corner of a pixel to WGS 84. NaN off the globe. */
export type ToLonLat = (column: number, row: number) => Position;

type Polygon = Position[][];

/** Seven decimals are about a centimetre. */
const round = (degrees: number): number => Math.round(degrees * 1e7) / 1e7 + 0;
const isFinitePosition = ([lon, lat]: Position): boolean => Number.isFinite(lon + lat);

/** Project an outline on a raster `width` pixels wide to RFC 7946 geometry. Null if none of it is on the globe. */
export function geometryOf(outline: readonly Ring[][], toLonLat: ToLonLat, width: number): Geometry | null {
  let isWhole = true;
  const project = ([x, y]: Ring[number]): Position => {
    const position = toLonLat(x, y);
    if (isFinitePosition(position)) return position;
    isWhole = false;
    return edgeOfGlobe(toLonLat, x, y, width);
  };
  const projected = outline
    .map((rings) => rings.map((ring) => ring.map(project).filter(isFinitePosition)))
    .filter(([outer]) => outer.length >= 3)
    .map((rings) => unwrap(rings.filter((ring) => ring.length >= 3)));
  const crosses = projected.some(([outer]) => outer.some(([lon]) => lon > 180));
  const polygons = (isWhole && !crosses ? projected : cut(projected)).map((rings) =>
    rings.map((ring, index) => (isAnticlockwise(ring) === (index === 0) ? ring : ring.toReversed())),
  );
  if (polygons.length > 1) return { type: 'MultiPolygon', coordinates: polygons };
  return polygons.length === 1 ? { type: 'Polygon', coordinates: polygons[0] } : null;
}

/** Sinusoidal tiles run off the globe at its sides. A corner out there is moved along its row to the edge. */
function edgeOfGlobe(toLonLat: ToLonLat, x: number, y: number, width: number): Position {
  let [off, on] = [x, [width / 2, 0, width].find((column) => isFinitePosition(toLonLat(column, y)))];
  if (on === undefined) return [NaN, NaN];
  while (Math.abs(on - off) > 1e-7) {
    const middle: number = (on + off) / 2;
    if (isFinitePosition(toLonLat(middle, y))) on = middle;
    else off = middle;
  }
  return toLonLat(on, y);
}

/** Closed, rounded rings with continuous longitudes, of which the westernmost is at least -180 and below 180. */
function unwrap(rings: Polygon): Polygon {
  let limit = -180;
  return rings.map((ring, index) => {
    let last = ring[0][0];
    const lons = ring.map(([lon]) => (last = round(lon + 360 * Math.round((last - lon) / 360))));
    const west = lons.reduce((least, lon) => Math.min(least, lon));
    const shift = 360 * Math.floor((west - limit) / 360);
    if (index === 0) limit = west - shift - 1e-6;
    const points = ring.map(([, lat], at): Position => [round(lons[at] - shift), round(lat)]);
    return [...points, points[0]];
  });
}

function isAnticlockwise(ring: Position[]): boolean {
  const [[x, y]] = ring;
  let area = 0;
  for (let at = 2; at < ring.length; at++) {
    area += (ring[at - 1][0] - x) * (ring[at][1] - y) - (ring[at][0] - x) * (ring[at - 1][1] - y);
  }
  return area > 0;
}

/** Cut at the antimeridian. This also fixes rings that were folded onto the edge of the globe. */
function cut(polygons: Polygon[]): Polygon[] {
  if (polygons.length === 0) return [];
  // Few tiles ever need it, so it is not loaded at start-up.
  const { intersection } = createRequire(import.meta.url)('polyclip-ts') as typeof import('polyclip-ts');
  return [0, 360].flatMap((turn) => {
    const [west, east] = [turn - 180, turn + 180];
    // prettier-ignore
    const side: Polygon = [[[west, -90], [east, -90], [east, 90], [west, 90]]];
    return intersection(polygons, side).map((rings) =>
      rings.map((ring) => ring.map(([lon, lat]): Position => [round(lon - turn), lat])),
    );
  });
}
