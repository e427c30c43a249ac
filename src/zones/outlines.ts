/** Zones as a map draws them. */
import { extentOf, signedArea, type Point, type Polygon, type Ring } from '../vector/polygons.js';
import type { Zone, ZoneInfo, ZoneOutlines } from './types.js';

/** An outline may first stray by this share of its zone's size. That is doubled until all fit `MAX_POINTS`. */
const TOLERANCE = 1 / 2000;
const MAX_POINTS = 200_000;

export const infoOf = ({ id, name, label, box, centre }: ZoneInfo): ZoneInfo => ({ id, name, label, box, centre });

const largestOf = (polygons: readonly Polygon[]): Polygon =>
  polygons
    .map((polygon) => ({ polygon, area: Math.abs(signedArea(polygon[0])) }))
    .reduce((best, each) => (each.area > best.area ? each : best)).polygon;

/** The longitudes at which rings cross a latitude. */
export function crossingsAt(rings: Polygon, lat: number): number[] {
  const lons: number[] = [];
  for (const ring of rings) {
    let from = ring[ring.length - 1];
    for (const to of ring) {
      if (from[1] > lat !== to[1] > lat) lons.push(from[0] + ((lat - from[1]) / (to[1] - from[1])) * (to[0] - from[0]));
      from = to;
    }
  }
  return lons;
}

/** The middle of the widest stretch of the largest polygon, halfway up it. */
export function pointInside(polygons: readonly Polygon[]): Point {
  const polygon = largestOf(polygons);
  const [, south, , north] = extentOf(polygon[0]);
  const lat = (south + north) / 2;
  const lons = crossingsAt(polygon, lat).sort((a, b) => a - b);
  let widest = 0;
  for (let at = 2; at < lons.length; at += 2)
    if (lons[at + 1] - lons[at] > lons[widest + 1] - lons[widest]) widest = at;
  return [(lons[widest] + lons[widest + 1]) / 2, lat];
}

/** Douglas-Peucker. The result is closed, and has under four points when the ring is too small to show. */
function simplify(ring: Ring, tolerance: number): Ring {
  const closed = [...ring, ring[0]];
  const isKept = new Uint8Array(closed.length);
  isKept[0] = isKept[ring.length] = 1;
  const stretches = [[0, ring.length]];
  while (stretches.length > 0) {
    const [first, last] = stretches.pop()!;
    const [x, y] = closed[first];
    const [dx, dy] = [closed[last][0] - x, closed[last][1] - y];
    let [farthest, most] = [0, tolerance ** 2];
    for (let at = first + 1; at < last; at++) {
      const [px, py] = [closed[at][0] - x, closed[at][1] - y];
      const along = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy) || 0));
      const distance = (px - along * dx) ** 2 + (py - along * dy) ** 2;
      if (distance > most) [farthest, most] = [at, distance];
    }
    if (farthest === 0) continue;
    isKept[farthest] = 1;
    stretches.push([first, farthest], [farthest, last]);
  }
  return closed.filter((_, at) => isKept[at]).map(([lon, lat]) => [Number(lon.toFixed(6)), Number(lat.toFixed(6))]);
}

function simplified({ polygons }: Zone, share: number): Polygon[] {
  const largest = largestOf(polygons);
  const [west, south, east, north] = extentOf(largest[0]);
  const tolerance = share * Math.hypot(east - west, north - south);
  const kept = polygons
    .map((rings) => rings.map((ring) => simplify(ring, tolerance)))
    .filter(([outer]) => outer.length >= 4)
    .map((rings) => rings.filter((ring) => ring.length >= 4));
  return kept.length > 0 ? kept : [[simplify(largest[0], 0)]];
}

export function outlinesOf(zones: readonly Zone[]): ZoneOutlines {
  for (let share = TOLERANCE; ; share *= 2) {
    const shapes = zones.map((zone) => simplified(zone, share));
    if (shapes.flat(3).length > MAX_POINTS && share < 1 / 50) continue;
    return {
      type: 'FeatureCollection',
      features: zones.map((zone, at) => ({
        type: 'Feature',
        id: zone.id,
        properties: infoOf(zone),
        geometry: { type: 'MultiPolygon', coordinates: shapes[at] },
      })),
    };
  }
}
