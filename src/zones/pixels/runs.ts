/** The weight of each pixel in each zone, as runs of equal weight. A zone's inside takes one run for each row of a block. */
import { blockCounts, type Size } from '../../raster/blocks.js';
import { numericKeys, sinusoidalOf } from '../../raster/crs.js';
import type { Grid } from '../../raster/grid.js';
import { loadProjection } from '../../raster/projection.js';
import { coveredFractions, shapesOn, shapeWithin } from '../../vector/coverage.js';
import { hectaresOf } from '../../vector/ground-area.js';
import type { Polygon } from '../../vector/polygons.js';

/** The numbers of one run: its zone's place in `Layout.zones`, its first pixel in the block, its length, and the hectares of each pixel. */
export const RUN = 4;

export interface BlockRuns {
  block: number;
  runs: Float32Array;
}

/** The zones of one tile. */
export interface Layout {
  /** Those that cover any of it, by their places in their file. */
  zones: number[];
  /** The share of each that lies on the tile. */
  shares: number[];
  /** Only the blocks that a zone reaches, in order. */
  blocks: BlockRuns[];
}

export interface LayoutJob {
  grid: Grid;
  block: Size;
  /** Each zone's place, and its polygons as JSON. Text goes to a worker far faster than nested arrays. */
  outlines: [zone: number, polygons: string][];
}

function joined(pieces: Float32Array[]): Float32Array {
  const runs = new Float32Array(pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.reduce((at, piece) => (runs.set(piece, at), at + piece.length), 0);
  return runs;
}

export async function layZones({ grid, block, outlines }: LayoutJob): Promise<Layout> {
  const projection = (await loadProjection(grid))!;
  const lay = shapesOn(grid, projection);
  const rowHectares: number[] = [];
  const radius = sinusoidalOf(numericKeys(grid.crs))?.radius;
  const { columns } = blockCounts(grid, block);
  const byBlock = new Map<number, Float32Array[]>();
  const [zones, shares]: number[][] = [[], []];
  for (const [zone, text] of outlines) {
    const polygons = JSON.parse(text) as Polygon[];
    const shape = lay(polygons);
    if (!shape) continue;
    let [covered, isOnTile] = [0, false];
    for (let blockRow = Math.floor(shape.bounds.y / block.height); ; blockRow++) {
      const top = blockRow * block.height;
      const strip = shapeWithin(shape, { x: 0, y: top, width: grid.width, height: block.height });
      if (!strip) break;
      const { x, y, width, height } = strip.bounds;
      const fractions = coveredFractions(strip, strip.bounds);
      const byColumn: number[][] = [];
      for (let row = 0; row < height; row++) {
        const hectares = (rowHectares[y + row] ??= projection.pixelHectares(y + row) || 0);
        for (let from = 0, to = 1; from < width; from = to++) {
          const fraction = fractions[row * width + from];
          if (fraction === 0) continue;
          const blockColumn = Math.floor((x + from) / block.width);
          const end = Math.min(width, (blockColumn + 1) * block.width - x);
          while (to < end && fractions[row * width + to] === fraction) to++;
          (byColumn[blockColumn] ??= []).push(
            zones.length,
            (y + row - top) * block.width + ((x + from) % block.width),
            to - from,
            fraction * hectares,
          );
          covered += (to - from) * fraction * hectares;
          isOnTile = true;
        }
      }
      // Plain arrays for a whole tile would take several times the memory.
      byColumn.forEach((runs, column) => {
        const index = blockRow * columns + column;
        (byBlock.get(index) ?? byBlock.set(index, []).get(index)!).push(new Float32Array(runs));
      });
    }
    if (!isOnTile) continue;
    const whole = hectaresOf(polygons, radius);
    zones.push(zone);
    shares.push(whole > 0 ? covered / whole : 1);
  }
  const blocks = [...byBlock].map(([index, pieces]) => ({ block: index, runs: joined(pieces) }));
  return { zones, shares, blocks: blocks.sort((a, b) => a.block - b.block) };
}
