import { concatMap, type OperatorFunction } from 'rxjs';
import { blocksOf } from '../raster/blocks.js';
import { loadProjection } from '../raster/projection.js';
import { concurrently } from '../util/concurrently.js';
import { addStats, EMPTY_STATS } from '../workers/stats.js';
import { stepsOf, type Planned, type Solved } from './update.js';

/**
 * Emits each update once every block is filled, smoothed and checked for change, its new state is in the store, and its compressed
 * tiles are in the scratch folder. A block passes all those steps in one job, so its pixels never change threads.
 */
export function solveBlocks(): OperatorFunction<Planned, Solved> {
  return concatMap(async (update) => {
    const { plan, previous, state, workers, blockSlots, scratch, settings } = update;
    const { grid, block } = plan.next;
    const shared = { scratch, label: state.label, raster: grid, block, window: plan.window, settings };
    const { targets, spans, rejudgeFrom } = plan.window;
    const hasWork = targets.length > 0 || spans.length > 0 || rejudgeFrom !== undefined;
    const regions = hasWork ? blocksOf(grid, block) : [];
    const projection = await loadProjection(grid);
    const step = stepsOf(update, 'solve', regions.length);

    await state.begin(plan.next, plan.written);
    const stats = await concurrently(regions, blockSlots.concurrency, (region, index) =>
      blockSlots(async () => {
        const objects = previous ? await state.readObjects(previous.manifest, plan.reads, index) : {};
        const pixelHectares = projection?.pixelHectares(region.y + region.height / 2);
        const job = { ...shared, index, region, pixelHectares, objects };
        const solved = await workers.run('solveBlock', job, Object.values(objects));
        await state.writeObjects(plan.next.update, index, solved.objects);
        step();
        return solved.stats;
      }),
    );
    update.stopwatch.lap('solve');
    return { ...update, stats: stats.reduce(addStats, EMPTY_STATS) };
  });
}
