// Whether the land around an alert changed with it. Each block counts its pixels in coarse cells, period by period, and
// the tracker adds up the cells near an alert, whichever blocks they lie in.
import { blocksOf, overlap } from '../raster/blocks.js';
import type { Region } from '../raster/cube.js';
import type { AlertKind, AlertScope } from './alert.js';
import type { Surroundings } from './events.js';
import type { Block, Part } from './groups.js';
import { kernel, viewOf } from './kernel.js';
import { firstAfter } from './periods.js';
import { boundsOf } from './shape.js';

const CELL = { width: 32, height: 32 };
/** Only every second row and column is counted, so that a cell's counts fit in bytes. */
const STEP = 2;
/** A cell's counts: the pixels with enough history, and those with any evidence of a loss, and of a gain. */
const COUNT = { land: 0, loss: 1, gain: 2, length: 3 };
/** How far the surroundings reach. Where the size of a pixel is unknown, it is the least number of pixels. */
const REACH = { metres: 10_000, minPixels: 16, maxPixels: 256 };
/** Less land than this may be a single clearing, even if it all changes. */
const MIN_REGION_HECTARES = 100;
const MIN_COUNTED = 4;
/** An alert in many pieces is judged around its largest. */
const MAX_PARTS = 16;

/** Collects the `Surroundings` of the block in the kernel. */
export class SurroundingsCounter {
  private readonly byDay = new Map<number, Uint8Array>();

  /** Count the period that was just judged, which starts on `day`, in place of any earlier count of it. */
  count(day: number): void {
    this.byDay.set(day, viewOf(Uint8Array, 'SCRATCH', kernel().countSurroundings(CELL.width)).slice());
  }

  finish(): Surroundings {
    return { days: [...this.byDay.keys()], counts: Buffer.concat([...this.byDay.values()]) };
  }
}

/** A function that gives the scope of an alert's parts on a day, or on the nearest day that the blocks counted. */
export function scopesIn(blocks: readonly Block[]) {
  const size = blocks.at(0)?.region ?? CELL;
  const blockAt = new Map(blocks.map((block) => [`${block.region.x},${block.region.y}`, block]));

  /** The counts of the cells that overlap `area`. */
  function countsIn(area: Region, kind: AlertKind, day: number): { land: number; changed: number } {
    const total = { land: 0, changed: 0 };
    for (let y = Math.floor(area.y / size.height) * size.height; y < area.y + area.height; y += size.height) {
      for (let x = Math.floor(area.x / size.width) * size.width; x < area.x + area.width; x += size.width) {
        const block = blockAt.get(`${x},${y}`);
        if (!block?.surroundings) continue;
        const { days, counts } = block.surroundings;
        const cells = blocksOf(block.region, CELL);
        const start = Math.max(0, firstAfter(days, day) - 1) * cells.length;
        const inBlock = { ...area, x: area.x - x, y: area.y - y };
        cells.forEach((cell, index) => {
          if (!overlap(cell, inBlock)) return;
          total.land += counts[(start + index) * COUNT.length + COUNT.land];
          total.changed += counts[(start + index) * COUNT.length + COUNT[kind]];
        });
      }
    }
    return total;
  }

  return (parts: readonly Part[], kind: AlertKind, day: number): AlertScope | null => {
    const { pixelHectares } = parts[0].block;
    const inPixels = pixelHectares && REACH.metres / (100 * Math.sqrt(pixelHectares));
    const reach = Math.round(Math.min(REACH.maxPixels, Math.max(REACH.minPixels, inPixels)));
    let [balance, mostLand] = [0, 0];
    for (const part of parts.toSorted((a, b) => b.component.pixels - a.component.pixels).slice(0, MAX_PARTS)) {
      const { x, y, width, height } = boundsOf([part]);
      const area = { x: x - reach, y: y - reach, width: width + 2 * reach, height: height + 2 * reach };
      const { land, changed } = countsIn(area, kind, day);
      if (land > 0) balance += part.component.pixels * (changed / land - 0.5);
      mostLand = Math.max(mostLand, land);
    }
    if (mostLand < MIN_COUNTED) return null;
    if (balance <= 0) return 'local';
    return pixelHectares > 0 && mostLand * STEP ** 2 * pixelHectares < MIN_REGION_HECTARES ? null : 'regional';
  };
}
