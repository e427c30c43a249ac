import type { Geometry } from '../monitoring/alert.js';
import type { Region } from '../raster/cube.js';
import type { Projection } from '../raster/projection.js';
import type { DescribedAlert } from '../sinks/alert-filter.js';
import type { MappedAlert, Pixel } from './contract.js';

/** An id ends in the column and row where the alert was first seen, and then perhaps a serial number. */
const PLACE_IN_ID = /-\d{8}-(\d+)-(\d+)(?:-\d+)?$/;

/** Convert an alert to its tile's pixel coordinates. Without a polygon, it is placed at the pixel in its id. */
export function mapAlert({ geometry, ...alert }: DescribedAlert, projection?: Projection): MappedAlert {
  const rings = geometry && projection ? ringsOf(geometry, projection) : [];
  const [, column = 0, row = 0] = PLACE_IN_ID.exec(alert.id) ?? [];
  const box = rings.length > 0 ? boxOf(rings) : { x: Number(column), y: Number(row), width: 1, height: 1 };
  return { ...alert, rings, box, pixel: pixelInside(rings, box) };
}

function ringsOf(geometry: Geometry, projection: Projection): number[][] {
  const rings = geometry.type === 'Polygon' ? geometry.coordinates : geometry.coordinates.flat();
  return rings
    .map((ring) => ring.flatMap(([lon, lat]) => projection.toPixel(lon, lat)).map((at) => Math.round(at * 10) / 10 + 0))
    .filter((ring) => ring.every(Number.isFinite));
}

function boxOf(rings: number[][]): Region {
  const min = [Infinity, Infinity];
  const max = [-Infinity, -Infinity];
  for (const ring of rings) {
    ring.forEach((value, at) => {
      min[at % 2] = Math.min(min[at % 2], Math.floor(value));
      max[at % 2] = Math.max(max[at % 2], Math.ceil(value));
    });
  }
  return { x: min[0], y: min[1], width: max[0] - min[0], height: max[1] - min[1] };
}

/** A pixel inside the polygon: the middle of the widest span on its middle row. The box's centre may lie outside it. */
function pixelInside(rings: number[][], box: Region): Pixel {
  const row = box.y + Math.floor(box.height / 2);
  const crossings: number[] = [];
  for (const ring of rings) {
    for (let at = 2; at < ring.length; at += 2) {
      const [x0, y0, x1, y1] = ring.slice(at - 2, at + 2);
      if (y0 > row + 0.5 !== y1 > row + 0.5) crossings.push(x0 + ((x1 - x0) * (row + 0.5 - y0)) / (y1 - y0));
    }
  }
  crossings.sort((a, b) => a - b);
  let [left, right] = crossings.length > 0 ? crossings : [box.x, box.x];
  for (let at = 2; at < crossings.length; at += 2) {
    if (crossings[at + 1] - crossings[at] > right - left) [left, right] = crossings.slice(at);
  }
  return [Math.floor((left + right) / 2), row];
}
