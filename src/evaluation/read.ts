import { readScenes } from '../ingest/read/scenes.js';
import { blocksOf, crop } from '../raster/blocks.js';
import { Flag, NODATA, planeOf, type Cube, type Region } from '../raster/cube.js';
import { composite } from '../window/compositing.js';
import type { Delivery } from '../window/delivery.js';
import { standingWater } from '../window/water.js';

type Archive = Pick<Delivery, 'scenes' | 'grid' | 'calendar'>;

/** Count the land pixels of each sample area in `rows`, row by row. Land is what any scene shows, even under cloud. */
export async function countLand(job: Archive & { rows: Region; areaSize: number }): Promise<number[]> {
  const { rows, areaSize } = job;
  const isLand = new Uint8Array(rows.width * rows.height);
  for (const scene of job.scenes) {
    const [{ flags }] = await readScenes([scene], job.grid, rows);
    for (let pixel = 0; pixel < flags.length; pixel++) if (flags[pixel] < Flag.missing) isLand[pixel] = 1;
  }
  return blocksOf(rows, { width: areaSize, height: areaSize }).map((area) =>
    crop(isLand, rows.width, area).reduce((sum, land) => sum + land, 0),
  );
}

/** Read one sample area, on all its dates. Standing water is emptied, since no value is published for it. */
export async function readSampleArea({ scenes, grid, calendar, region }: Archive & { region: Region }): Promise<Cube> {
  const planes = await readScenes(scenes, grid, region);
  const images = scenes.map(({ date }, at) => ({ date, plane: planes[at] }));
  const { cube } = composite(images, region, calendar);
  const water = standingWater(cube, 0);
  cube.days.forEach((_, t) => {
    const { values, flags } = planeOf(cube, t);
    for (const pixel of water.at(t)) [values[pixel], flags[pixel]] = [NODATA, Flag.water];
  });
  return cube;
}
