import { crc32 } from 'node:zlib';
import { readScenes } from '../ingest/read/scenes.js';
import { blocksOf, crop, type Size } from '../raster/blocks.js';
import type { Region } from '../raster/cube.js';
import type { Grid } from '../raster/grid.js';
import { bytesOf } from '../util/bytes.js';
import type { Scene } from '../window/delivery.js';
import { scenesFile, writeScenes } from './spool.js';

export interface DecodeJob {
  scratch: string;
  grid: Grid;
  block: Size;
  /** Whole rows of blocks. */
  rows: Region;
  scenes: Scene[];
  /** The place of `scenes[0]` among all the scenes of the update. */
  first: number;
}

/** Checksums and counts, summed over a scene's blocks so that they do not depend on how rows are split among jobs. */
export interface SceneSums {
  values: number;
  flags: number;
  outOfRange: number;
}

/** Decode some rows of some scenes into their blocks' scratch files. */
export async function decodeRows({ scratch, grid, block, rows, scenes, first }: DecodeJob): Promise<SceneSums[]> {
  const planes = await readScenes(scenes, grid, rows);
  const sums = planes.map(({ outOfRange }) => ({ values: 0, flags: 0, outOfRange }));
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
    writeScenes(scenesFile(scratch, index), first, parts);
  });
  return sums;
}
