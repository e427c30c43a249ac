import { concatMap, type MonoTypeOperatorFunction } from 'rxjs';
import { concurrently } from '../util/concurrently.js';
import { blockSinceIn } from '../window/blank-blocks.js';
import { stepsOf, type Solved } from './update.js';

const PIXELS_PER_JOB = 1_000_000;
const MAX_IMAGES_PER_JOB = 16;
/** Storing an image takes longer than assembling it. */
const JOBS_PER_WORKER = 4;

/** Emits each update once its images are assembled and in the store. Nothing links to them yet. */
export function encode(): MonoTypeOperatorFunction<Solved> {
  return concatMap(async (update) => {
    const { plan, workers, sink, scratch } = update;
    const { grid, block } = plan.next;
    const blockSince = blockSinceIn(plan.next);
    const dates = plan.written.images;
    const count = Math.min(MAX_IMAGES_PER_JOB, Math.ceil(PIXELS_PER_JOB / (grid.width * grid.height)));
    const places = [...dates.keys()];
    const jobs = places.filter((place) => place % count === 0).map((first) => places.slice(first, first + count));
    const step = stepsOf(update, 'encode', dates.length);

    await concurrently(jobs, JOBS_PER_WORKER * workers.size, async (targets) => {
      const images = await workers.run('writeCogs', { scratch, grid, block, blockSince, targets });
      await concurrently(images, MAX_IMAGES_PER_JOB, async (image, index) => {
        await sink.moveImage(plan.next, dates[targets[index]], image);
        step();
      });
    });
    update.stopwatch.lap('encode');
    return update;
  });
}
