import type { Size } from '../raster/blocks.js';
import type { Shape } from './shape.js';
import { UnionFind } from './union-find.js';

/** Corners of pixels, as column and row. The first is not repeated. */
export type Ring = [x: number, y: number][];

/** A straight side bends when it is projected, so it gets a point at least this often, in pixels. */
const MAX_SIDE = 16;
// East, south, west, north.
const STEP_X = [1, 0, -1, 0];
const STEP_Y = [0, 1, 0, -1];

/** A polygon for each part of the shape whose cells share sides: its outer ring, then its holes. No ring touches itself. */
export function outlineOf({ scale, box, runs }: Shape, raster: Size): Ring[][] {
  // A cell's label is 1 more than its part's first run. A border of empty cells saves checking bounds.
  const stride = box.width + 2;
  const labels = new Uint16Array(stride * (box.height + 2));
  const parts = partsOf(runs);
  const cellsOf = (run: number): [number, number] => {
    const start = (runs[3 * run] + 1) * stride + 1;
    return [start + runs[3 * run + 1], start + runs[3 * run + 2]];
  };
  for (const part of parts) for (const run of part) labels.fill(part[0] + 1, ...cellsOf(run));

  // A corner has the index of the cell to its south-east. These lie ahead of it and to the right, for each heading.
  const aheadRight = [0, -1, -stride - 1, -stride];
  const walked = new Uint8Array(labels.length);
  const trace = (start: number): Ring => {
    const ring: Ring = [];
    const label = labels[start];
    let [corner, heading, length] = [start, 0, 0];
    do {
      if (heading === 0) walked[corner] = 1;
      corner += STEP_X[heading] + STEP_Y[heading] * stride;
      // The part is kept on the right. Turning left where it meets itself at a corner keeps the two rings apart.
      const left = (heading + 3) % 4;
      const straight = labels[corner + aheadRight[heading]] === label;
      const next = labels[corner + aheadRight[left]] === label ? left : straight ? heading : (heading + 1) % 4;
      length += scale;
      if (next !== heading || length >= MAX_SIDE) {
        const [x, y] = [box.x + (corner % stride) - 1, box.y + Math.floor(corner / stride) - 1];
        ring.push([Math.min(x * scale, raster.width), Math.min(y * scale, raster.height)]);
        length = 0;
      }
      heading = next;
    } while (corner !== start || heading !== 0);
    return ring;
  };

  return parts.map((part) => {
    const rings: Ring[] = [];
    for (const [first, end] of part.map(cellsOf)) {
      for (let cell = first; cell < end; cell++) if (!labels[cell - stride] && !walked[cell]) rings.push(trace(cell));
    }
    return rings;
  });
}

/** The indices of the runs, grouped by connected part. */
function partsOf(runs: readonly number[]): number[][] {
  const numbers = Array.from({ length: runs.length / 3 }, (_, run) => run);
  const sets = new UnionFind(numbers.length);
  let above = 0;
  for (let run = 0; run < runs.length; run += 3) {
    const [row, left, right] = [runs[run], runs[run + 1], runs[run + 2]];
    while (runs[above] < row - 1 || (runs[above] === row - 1 && runs[above + 2] <= left)) above += 3;
    for (let at = above; runs[at] === row - 1 && runs[at + 1] < right; at += 3) sets.join(run / 3, at / 3);
  }
  return sets.gather(numbers);
}
