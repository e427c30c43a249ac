import { rmSync } from 'node:fs';
import type { IsoDate } from '../raster/calendar.js';
import { Flag, SCALE, type Plane } from '../raster/cube.js';
import { planesIn } from '../store/planes.js';
import { decodePlanes } from '../store/state-object.js';
import { withFile } from '../util/files.js';
import type { PairSums } from '../window/manifest.js';
import { emptyPlane } from '../window/merge.js';
import { NO_PAIRS } from '../window/succession.js';
import { readScene, scenesFile } from './spool.js';

/** Two values further apart than this are not of the same clear ground: one has cloud, or was taken weeks later. */
const MAX_APART = 0.15 * SCALE;

export interface CompareJob {
  scratch: string;
  /** Names the tile's state in messages. */
  label: string;
  index: number;
  /** The date of each decoded scene. */
  dates: IsoDate[];
  /** The block's spans that hold those dates. */
  spans: Uint8Array[];
}

/** Compare each decoded scene with the block's stored observations of its date. */
export function compareBlock({ scratch, label, index, dates, spans }: CompareJob): PairSums[] {
  const stored = new Map(spans.flatMap((span) => planesIn(decodePlanes(span, `${label}, block ${index},`))));
  const sums = withFile(scenesFile(scratch, index), 'r', (file) =>
    dates.map((date, slot) => {
      const own = stored.get(date);
      return own ? sumPairs(own, readScene(file, slot, emptyPlane(own.flags.length))) : NO_PAIRS;
    }),
  );
  rmSync(scenesFile(scratch, index));
  return sums;
}

function sumPairs(own: Plane, other: Plane): PairSums {
  const sums = { ...NO_PAIRS };
  for (let cell = 0; cell < own.flags.length; cell++) {
    if (own.flags[cell] !== Flag.good || other.flags[cell] !== Flag.good) continue;
    const [x, y] = [own.values[cell], other.values[cell]];
    if (Math.abs(x - y) > MAX_APART) {
      sums.apart++;
      continue;
    }
    sums.count++;
    sums.own += x;
    sums.other += y;
    sums.ownSquares += x * x;
    sums.otherSquares += y * y;
  }
  return sums;
}
