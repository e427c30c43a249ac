import type { Polygon, Ring } from './polygons.js';

const RADIANS = Math.PI / 180;
const SEMI_MAJOR = 6378137;
const ECCENTRICITY = Math.sqrt(0.00669437999014);

/** Square metres between the equator and a latitude, for each radian of longitude. */
function areaUpTo(lat: number, radius: number | undefined): number {
  const sine = Math.sin(lat * RADIANS);
  if (radius) return radius ** 2 * sine;
  const scaled = ECCENTRICITY * sine;
  return (
    ((SEMI_MAJOR ** 2 * (1 - ECCENTRICITY ** 2)) / 2) * (sine / (1 - scaled ** 2) + Math.atanh(scaled) / ECCENTRICITY)
  );
}

/** Simpson's rule along each edge. */
function squareMetresOf(ring: Ring, radius: number | undefined): number {
  const base = areaUpTo(ring[0][1], radius);
  const sum = ring.reduce((total, [lon, lat], at) => {
    const [lastLon, lastLat] = ring.at(at - 1)!;
    const mean = (areaUpTo(lastLat, radius) + 4 * areaUpTo((lastLat + lat) / 2, radius) + areaUpTo(lat, radius)) / 6;
    return total + (lon - lastLon) * RADIANS * (mean - base);
  }, 0);
  return Math.abs(sum);
}

/** The area of polygons on the WGS 84 ellipsoid, or on a sphere of `radius`. */
export function hectaresOf(polygons: readonly Polygon[], radius?: number): number {
  const areas = polygons.flatMap((rings) =>
    rings.map((ring, at) => (at === 0 ? 1 : -1) * squareMetresOf(ring, radius)),
  );
  return areas.reduce((sum, area) => sum + area, 0) / 1e4;
}
