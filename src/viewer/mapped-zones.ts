import type { Projection } from '../raster/projection.js';
import { clipRing, convertRing, extentOf, partsInBox, signedArea, splitBox } from '../vector/polygons.js';
import type { Box, Polygon, Ring } from '../vector/polygons.js';
import { pointInside } from '../zones/outlines.js';
import type { ZoneOutlines } from '../zones/types.js';
import type { MappedZone } from './contract.js';

/** How far an outline may stray from the projected edge, in pixels. */
const TOLERANCE = 0.2;

export interface TilePlane {
  width: number;
  height: number;
  projection: Projection;
  /** The tile's extent in degrees. */
  bbox: Box;
}

/** A projection may fail far from its tile, so rings are first cut to these boxes around it. */
function surroundings(bbox: Box): Box[] {
  const margin = (bbox[3] - bbox[1]) / 10;
  return splitBox(bbox).map(([west, south, east, north]) => [
    Math.max(-180, west - margin),
    Math.max(-90, south - margin),
    Math.min(180, east + margin),
    Math.min(90, north + margin),
  ]);
}

function ringsOnTile(ring: Ring, around: Box, { width, height, projection }: TilePlane): Ring[] {
  return partsInBox(ring, around)
    .map((part) =>
      convertRing(
        part,
        (lon, lat) => projection.toPixel(lon, lat),
        (from, [x, y], to) => Math.hypot((from[0] + to[0]) / 2 - x, (from[1] + to[1]) / 2 - y) > TOLERANCE,
      ).filter(([x, y]) => Number.isFinite(x + y)),
    )
    .map((pixels) => clipRing(pixels, [0, 0, width, height]))
    .filter((pixels) => signedArea(pixels) !== 0);
}

/** The part of a zone that lies on a tile, in the tile's pixels. Undefined when there is none. */
export function mapZone(zone: ZoneOutlines['features'][number], plane: TilePlane): MappedZone | undefined {
  const polygons: Polygon[] = surroundings(plane.bbox)
    .flatMap((around) =>
      zone.geometry.coordinates.map((rings) => rings.flatMap((ring) => ringsOnTile(ring, around, plane))),
    )
    .filter((rings) => rings.length > 0);
  if (polygons.length === 0) return undefined;
  const [x, y, right, bottom] = extentOf(polygons.flat(2));
  return {
    id: zone.id,
    label: zone.properties.label,
    rings: polygons.flat().map((ring) => ring.flat().map((at) => Math.round(at * 100) / 100)),
    box: { x, y, width: right - x, height: bottom - y },
    centre: pointInside(polygons),
  };
}
