import { concatMap, type OperatorFunction } from 'rxjs';
import { blockSizeFor, blocksOf, type Size } from '../raster/blocks.js';
import type { Region } from '../raster/cube.js';
import { concurrently } from '../util/concurrently.js';
import { admit, rolesOf } from '../window/admit.js';
import type { Scene } from '../window/delivery.js';
import { stepsOf, type Decoded, type Opened } from './update.js';

const CELLS_PER_JOB = 4_000_000;
/** Inputs are often tiled 512 pixels high, and a job that reads less decodes each such tile several times. */
const BLOCK_ROWS_PER_JOB = 4;

/**
 * Emits each update once its new scenes are decoded into the scratch folder, with a digest of each.
 * Nothing has been written to the store yet, so a bad file leaves it untouched.
 */
export function decode(): OperatorFunction<Opened, Decoded> {
  return concatMap(async (update) => {
    const { request, previous, workers, scratch } = update;
    const admitted = admit(request, previous?.manifest);
    const grid = previous?.manifest.grid ?? request.grid;
    const block = previous?.manifest.block ?? blockSizeFor(grid);
    const jobs = splitIntoJobs(admitted, grid, block);
    const step = stepsOf(update, 'decode', jobs.length);
    const totals = admitted.map(() => ({ values: 0, flags: 0 }));
    let outOfRange = 0;

    await concurrently(jobs, workers.size, async (job) => {
      const sums = await workers.run('decodeRows', { ...job, scratch, grid, block });
      sums.forEach((sum, index) => {
        totals[job.first + index].values += sum.values;
        totals[job.first + index].flags += sum.flags;
        outOfRange += sum.outOfRange;
      });
      step();
    });

    const scenes = admitted.map((scene, index) => {
      const { date, part, stamp } = scene;
      const digest = `${totals[index].values.toString(36)}.${totals[index].flags.toString(36)}`;
      return { date, part, stamp, roles: rolesOf(scene), digest };
    });
    update.stopwatch.lap('decode');
    return { ...update, scenes, outOfRange };
  });
}

/** A stack may interleave its bands by pixel, so each of its jobs reads a few rows of many dates. */
function splitIntoJobs(scenes: Scene[], grid: Size, block: Size): { rows: Region; scenes: Scene[]; first: number }[] {
  const stacked = new Set(scenes.map((scene) => scene.source.layers[0].path)).size < scenes.length;
  const height = block.height * (stacked ? 1 : BLOCK_ROWS_PER_JOB);
  return blocksOf(grid, { width: grid.width, height }).flatMap((rows) => {
    const count = Math.min(256, Math.ceil(CELLS_PER_JOB / (rows.width * rows.height)));
    return Array.from({ length: Math.ceil(scenes.length / count) }, (_, group) => ({
      rows,
      scenes: scenes.slice(group * count, (group + 1) * count),
      first: group * count,
    }));
  });
}
