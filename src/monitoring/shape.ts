import type { Region } from '../raster/cube.js';
import { sum, type Part } from './groups.js';

/** The ground that an alert covers, in square cells counted from the tile's corner. Plain JSON. */
export interface Shape {
  /**
   * The side of a cell, in pixels. It is 1 unless the shape was too intricate; then a cell counts if any pixel does.
   */
  scale: number;
  /** The bounds, in cells. */
  box: Region;
  /** Triples of row, first column and the column after the last, from the corner of `box`, in reading order. */
  runs: number[];
}

/** A run makes at most four corners. */
const RUNS = { total: 250_000, maxEach: 1024, minEach: 16 };
const CELLS_PER_RUN = 1024;

/** The limit on runs for each alert's shape, chosen to bound the total over these alerts. */
export function runAllowance(alerts: readonly (readonly Part[])[]): number {
  const wanted = alerts.map((parts) => sum(parts, ({ component }) => (component.end - component.start) / 3));
  let each = RUNS.maxEach;
  while (each > RUNS.minEach && sum(wanted, (runs) => Math.min(runs, each)) > RUNS.total) each /= 2;
  return each;
}

/** Visit each run in the tile's pixels. */
function eachRun(parts: readonly Part[], visit: (y: number, left: number, right: number) => void): void {
  for (const { block, component } of parts) {
    const { runs, region } = block;
    for (let run = component.start; run < component.end; run += 3) {
      visit(region.y + runs[run], region.x + runs[run + 1], region.x + runs[run + 2]);
    }
  }
}

/** The bounds of `parts`, in the tile's pixels. */
export function boundsOf(parts: readonly Part[]): Region {
  let [west, north, east, south] = [Infinity, Infinity, 0, 0];
  eachRun(parts, (y, left, right) => {
    west = Math.min(west, left);
    north = Math.min(north, y);
    east = Math.max(east, right);
    south = Math.max(south, y + 1);
  });
  return { x: west, y: north, width: east - west, height: south - north };
}

/** The finest shape of `parts` that has at most `maxRuns`. */
export function shapeOf(parts: readonly Part[], maxRuns: number): Shape {
  const bounds = boundsOf(parts);
  const [west, north, east, south] = [bounds.x, bounds.y, bounds.x + bounds.width, bounds.y + bounds.height];
  for (let shift = 0; ; shift++) {
    const [x, y] = [west >> shift, north >> shift];
    const [width, height] = [((east - 1) >> shift) + 1 - x, ((south - 1) >> shift) + 1 - y];
    if (width * height > CELLS_PER_RUN * maxRuns) continue;
    const cells = new Uint8Array(width * height);
    eachRun(parts, (row, left, right) => {
      const start = ((row >> shift) - y) * width - x;
      for (let column = left >> shift; column <= (right - 1) >> shift; column++) cells[start + column] = 1;
    });
    const runs = runsOf(cells, width, maxRuns);
    if (runs) return { scale: 1 << shift, box: { x, y, width, height }, runs };
  }
}

function runsOf(cells: Uint8Array, width: number, most: number): number[] | undefined {
  const runs: number[] = [];
  for (let cell = cells.indexOf(1); cell >= 0; cell = cells.indexOf(1, cell)) {
    if (runs.length === 3 * most) return undefined;
    const row = Math.floor(cell / width);
    const left = cell - row * width;
    while (cell < (row + 1) * width && cells[cell] === 1) cell++;
    runs.push(row, left, cell - row * width);
  }
  return runs;
}

/** Set to `label` the pixels of `image`, which covers `region`, that lie in the shape. */
export function paint({ scale, box, runs }: Shape, label: number, image: Int32Array, region: Region): void {
  const [x, y] = [box.x * scale - region.x, box.y * scale - region.y];
  if (x >= region.width || y >= region.height || x + box.width * scale <= 0 || y + box.height * scale <= 0) return;
  for (let run = 0; run < runs.length; run += 3) {
    const left = Math.max(0, x + runs[run + 1] * scale);
    const right = Math.min(region.width, x + runs[run + 2] * scale);
    const top = y + runs[run] * scale;
    for (let row = Math.max(0, top); left < right && row < Math.min(region.height, top + scale); row++) {
      image.fill(label, row * region.width + left, row * region.width + right);
    }
  }
}
