import type { Geometry } from '../monitoring/alert.js';
import { extentOf, type Box, type Point, type Polygon } from '../vector/polygons.js';
import { crossingsAt, infoOf } from './outlines.js';
import type { Zone, ZoneInfo } from './types.js';

type Edge = [from: Point, to: Point];

interface Part {
  rings: Polygon;
  extent: Box;
}

/** Up to this many pairs of edges are tested one by one. */
const FEW_PAIRS = 256;
const MAX_SPLITS = 24;

const partOf = (rings: Polygon): Part => ({ rings, extent: extentOf(rings[0]) });

const holds = ({ rings }: Part, [lon, lat]: Point): boolean =>
  crossingsAt(rings, lat).filter((crossing) => crossing > lon).length % 2 === 1;

const reaches = (a: Point, b: Point, box: Box): boolean =>
  Math.max(a[0], b[0]) >= box[0] &&
  Math.min(a[0], b[0]) <= box[2] &&
  Math.max(a[1], b[1]) >= box[1] &&
  Math.min(a[1], b[1]) <= box[3];

function edgesIn({ rings }: Part, box: Box): Edge[] {
  const edges: Edge[] = [];
  for (const ring of rings) {
    let from = ring[ring.length - 1];
    for (const to of ring) {
      if (reaches(from, to, box)) edges.push([from, to]);
      from = to;
    }
  }
  return edges;
}

const isLeftOf = ([a, b]: Edge, point: Point): boolean =>
  (b[0] - a[0]) * (point[1] - a[1]) > (b[1] - a[1]) * (point[0] - a[0]);
const straddles = (edge: Edge, line: Edge): boolean => isLeftOf(line, edge[0]) !== isLeftOf(line, edge[1]);

/** Whether any edge of one list crosses one of the other. Long lists are shared out between the halves of `box`. */
function anyCross(ours: Edge[], theirs: Edge[], box: Box, splits = 0): boolean {
  if (ours.length * theirs.length <= FEW_PAIRS || splits === MAX_SPLITS) {
    return ours.some((a) => theirs.some((b) => straddles(a, b) && straddles(b, a)));
  }
  const axis = splits % 2;
  return [axis, axis + 2].some((side) => {
    const half = box.with(side, (box[axis] + box[axis + 2]) / 2) as Box;
    const [a, b] = [ours, theirs].map((edges) => edges.filter(([from, to]) => reaches(from, to, half)));
    return anyCross(a, b, half, splits + 1);
  });
}

function meet(a: Part, b: Part): boolean {
  const shared = a.extent.map((limit, side) => (side < 2 ? Math.max : Math.min)(limit, b.extent[side])) as Box;
  if (shared[0] >= shared[2] || shared[1] >= shared[3]) return false;
  return holds(a, b.rings[0][0]) || holds(b, a.rings[0][0]) || anyCross(edgesIn(a, shared), edgesIn(b, shared), shared);
}

/** Finds the zones that an alert touches, by their full outlines. */
export class ZoneLocator {
  readonly zones: ZoneInfo[];
  private readonly parts: (Part & { zone: number })[];

  constructor(zones: readonly Zone[]) {
    this.zones = zones.map(infoOf);
    // A polygon that passes the antimeridian is listed again, a turn of the globe away.
    this.parts = zones.flatMap(({ polygons }, zone) =>
      polygons.flatMap((rings) => {
        const [west, , east] = extentOf(rings[0]);
        const turns = [0, ...(east > 180 ? [-360] : []), ...(west < -180 ? [360] : [])];
        const turned = (turn: number): Polygon => rings.map((ring) => ring.map(([lon, lat]) => [lon + turn, lat]));
        return turns.map((turn) => ({ ...partOf(turn === 0 ? rings : turned(turn)), zone }));
      }),
    );
  }

  /** In the order of their file. */
  touching(geometry: Geometry | null): ZoneInfo[] {
    if (!geometry) return [];
    const pieces = (geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates).map(partOf);
    const around = extentOf(
      pieces.flatMap(({ extent: [west, south, east, north] }): Point[] => [
        [west, south],
        [east, north],
      ]),
    );
    const found = new Set<number>();
    for (const part of this.parts) {
      const { extent, zone } = part;
      if (extent[0] > around[2] || extent[2] < around[0] || extent[1] > around[3] || extent[3] < around[1]) continue;
      if (!found.has(zone) && pieces.some((piece) => meet(part, piece))) found.add(zone);
    }
    return [...found].map((zone) => this.zones[zone]);
  }

  /** The zones that a user's word stands for: an id, a label, or a name, which several may share. */
  named(word: string): ZoneInfo[] {
    return this.zones.filter(({ id, name, label }) => word === id || word === label || (word === name && name !== ''));
  }
}
