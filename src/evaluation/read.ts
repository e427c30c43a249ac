import { readScenes } from '../ingest/read/scenes.js';
import { blocksOf, crop } from '../raster/blocks.js';
import { Flag, type Cube, type Region } from '../raster/cube.js';
import type { Delivery } from '../window/delivery.js';
import { composite } from './composites.js';

type Archive = Pick<Delivery, 'scenes' | 'grid' | 'calendar'>;

/** For each window in `rows`, row by row, the pixels that some scene shows as land, be it clear or clouded. */
export async function countLand(job: Archive & { rows: Region; windowSize: number }): Promise<number[]> {
  const { rows, windowSize } = job;
  const isLand = new Uint8Array(rows.width * rows.height);
  for (const scene of job.scenes) {
    const [{ flags }] = await readScenes([scene], job.grid, rows);
    for (let pixel = 0; pixel < flags.length; pixel++) if (flags[pixel] < Flag.missing) isLand[pixel] = 1;
  }
  return blocksOf(rows, { width: windowSize, height: windowSize }).map((window) =>
    crop(isLand, rows.width, window).reduce((sum, land) => sum + land, 0),
  );
}

/** One window through all its dates. */
export async function readSampleArea({ scenes, grid, calendar, region }: Archive & { region: Region }): Promise<Cube> {
  const planes = await readScenes(scenes, grid, region);
  const images = scenes.map(({ date }, at) => ({ date, plane: planes[at] }));
  return composite(images, region, calendar).cube;
}
