import { crc32 } from 'node:zlib';
import { readScenes } from '../ingest/read/scenes.js';
import { sumValues } from '../ingest/read/sums.js';
import { blocksOf, crop, type Size } from '../raster/blocks.js';
import type { Region } from '../raster/cube.js';
import type { Grid } from '../raster/grid.js';
import { bytesOf } from '../util/bytes.js';
import type { Scene } from '../window/delivery.js';
import type { ValueSums } from '../window/scene-stats.js';
import { scenesFile, writeScenes } from './spool.js';

export interface DecodeJob {
  scratch: string;
  grid: Grid;
  block: Size;
  /** Whole rows of blocks. */
  rows: Region;
  scenes: Scene[];
  /** Each scene's place in the scratch files, in rising order. */
  slots: number[];
}

/** Checksums and counts, summed over a scene's blocks so that they do not depend on how rows are split among jobs. */
export interface SceneSums extends ValueSums {
  values: number;
  flags: number;
}

/** Decode some rows of some scenes into their blocks' scratch files. */
export async function decodeRows({ scratch, grid, block, rows, scenes, slots }: DecodeJob): Promise<SceneSums[]> {
  const planes = await readScenes(scenes, grid, rows);
  const sums = planes.map((plane) => ({ ...sumValues(plane, rows, grid), values: 0, flags: 0 }));
  const adjacent = slots.at(-1)! - slots[0] === slots.length - 1;
  blocksOf(grid, block).forEach((region, index) => {
    if (region.y < rows.y || region.y >= rows.y + rows.height) return;
    const inRows = { ...region, y: region.y - rows.y };
    const parts = planes.map(({ values, flags }) => ({
      values: crop(values, rows.width, inRows),
      flags: crop(flags, rows.width, inRows),
    }));
    parts.forEach(({ values, flags }, scene) => {
      sums[scene].values += crc32(bytesOf(values), index);
      sums[scene].flags += crc32(flags, index);
    });
    const path = scenesFile(scratch, index);
    if (adjacent) writeScenes(path, slots[0], parts);
    else parts.forEach((part, scene) => writeScenes(path, slots[scene], [part]));
  });
  return sums;
}
