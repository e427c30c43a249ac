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

  const [missing, cropped] = [emptyPlane(block.width * block.height), emptyPlane(block.width * block.height)];
  blocks.forEach(({ region, index }, at) => {
    const [blank, part] = [missing, cropped].map((plane) => firstCells(plane, region.width * region.height));
    const checksums = ({ values, flags }: Plane) => [crc32(bytesOf(values), index), crc32(flags, index)];
    let ofBlank: number[] | undefined;
    writeScenes(scenesFile(scratch, index), slots, (scene) => {
      const plane = reached[scene][at] ? cropPlane(planes[scene], read!.width, within(region), part) : blank;
      const own = plane === blank ? (ofBlank ??= checksums(blank)) : checksums(plane);
      sums[scene].values += own[0];
      sums[scene].flags += own[1];
      return plane;
    });
  });
  return sums;
}

function firstCells({ values, flags }: Plane, count: number): Plane {
  return { values: values.subarray(0, count), flags: flags.subarray(0, count) };
}

function cropPlane({ values, flags }: Plane, width: number, region: Region, target: Plane): Plane {
  crop(values, width, region, target.values);
  crop(flags, width, region, target.flags);
  return target;
}

function clearValues(values: Int16Array, width: number, region: Region): void {
  for (let y = region.y; y < region.y + region.height; y++) {
    values.fill(NODATA, y * width + region.x, y * width + region.x + region.width);
  }
}
