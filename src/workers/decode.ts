import { crc32 } from 'node:zlib';
import { readScenes, regionsReached } from '../ingest/read/scenes.js';
import { sumValues } from '../ingest/read/sums.js';
import { regionAround } from '../ingest/discovery/grids.js';
import { blocksOf, crop, overlap, type Size } from '../raster/blocks.js';
import { NODATA, type Plane, type Region } from '../raster/cube.js';
import type { Grid } from '../raster/grid.js';
import { bytesOf } from '../util/bytes.js';
import type { Scene } from '../window/delivery.js';
import { emptyPlane } from '../window/merge.js';
import { emptySums, type ValueSums } from '../window/scene-stats.js';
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

/** Decode some rows of some scenes into their blocks' scratch files. Only rows in which some scene has anything are read. */
export async function decodeRows({ scratch, grid, block, rows, scenes, slots }: DecodeJob): Promise<SceneSums[]> {
  const all = blocksOf(grid, block).map((region, index) => ({ region, index }));
  const blocks = all.filter(({ region }) => overlap(region, rows));
  const regions = blocks.map(({ region }) => region);
  const reached: boolean[][] = [];
  for (const { source } of scenes) reached.push(all.length > 1 ? await regionsReached(source, grid, regions) : [true]);
  const wanted = regions.filter((_, at) => reached.some((own) => own[at]));
  const read = wanted.length > 0 ? { ...regionAround(wanted[0], wanted.at(-1)!), x: 0, width: grid.width } : undefined;
  const planes = read ? await readScenes(scenes, grid, read) : [];
  const within = (region: Region): Region => ({ ...region, y: region.y - read!.y });
  const sums = scenes.map((_, scene) => {
    if (!read) return { ...emptySums(), values: 0, flags: 0 };
    const unreached = regions.filter((region, at) => !reached[scene][at] && overlap(region, read));
    for (const region of unreached) clearValues(planes[scene].values, read.width, within(region));
    return { ...sumValues(planes[scene], read, grid), values: 0, flags: 0 };
  });

  const adjacent = slots.at(-1)! - slots[0] === slots.length - 1;
  const missing = emptyPlane(block.width * block.height);
  blocks.forEach(({ region, index }, at) => {
    const cells = region.width * region.height;
    const blank = { values: missing.values.subarray(0, cells), flags: missing.flags.subarray(0, cells) };
    const checksums = ({ values, flags }: Plane) => [crc32(bytesOf(values), index), crc32(flags, index)];
    let ofBlank: number[] | undefined;
    const parts = scenes.map((_, scene) => {
      const part = reached[scene][at] ? cropPlane(planes[scene], read!.width, within(region)) : blank;
      const [values, flags] = part === blank ? (ofBlank ??= checksums(blank)) : checksums(part);
      sums[scene].values += values;
      sums[scene].flags += flags;
      return part;
    });
    const path = scenesFile(scratch, index);
    if (adjacent) writeScenes(path, slots[0], parts);
    else parts.forEach((part, scene) => writeScenes(path, slots[scene], [part]));
  });
  return sums;
}

function cropPlane({ values, flags }: Plane, width: number, region: Region): Plane {
  return { values: crop(values, width, region), flags: crop(flags, width, region) };
}

function clearValues(values: Int16Array, width: number, region: Region): void {
  for (let y = region.y; y < region.y + region.height; y++) {
    values.fill(NODATA, y * width + region.x, y * width + region.x + region.width);
  }
}
