import { concatMap, type OperatorFunction } from 'rxjs';
import { concurrently } from '../util/concurrently.js';
import { blocksOf } from '../raster/blocks.js';
import { projectionOf } from '../raster/projection.js';
import { addFigures, NO_FIGURES } from '../workers/stats.js';
import { stepsOf, type Planned, type Solved } from './update.js';

/**
 * Emits each update once every block is completed, smoothed and judged, its new state is in the store, and its compressed
 * tiles are in the scratch folder. A block passes all those steps in one job, so its pixels never change threads.
 */
export function complete(): OperatorFunction<Planned, Solved> {
  return concatMap(async (update) => {
    const { plan, previous, state, workers, blockSlots, scratch, settings } = update;
    const { grid, block } = plan.next;
    const shared = { scratch, label: state.label, raster: grid, block, window: plan.window, settings };
    const regions = blocksOf(grid, block);
    const projection = await projectionOf(grid);
    const step = stepsOf(update, 'solve', regions.length);

    await state.begin(plan.next, plan.written);
    const figures = await concurrently(regions, blockSlots.concurrency, (region, index) =>
      blockSlots(async () => {
        const pieces = previous ? await state.readPieces(previous.manifest, plan.reads, index) : {};
        const pixelHectares = projection?.pixelHectares(region.y + region.height / 2);
        const job = { ...shared, index, region, pixelHectares, pieces };
        const solved = await workers.run('solveBlock', job, Object.values(pieces));
        await state.writePieces(plan.next.update, index, solved.pieces);
        step();
        return solved.figures;
      }),
    );
    update.watch.lap('solve');
    return { ...update, figures: figures.reduce(addFigures, NO_FIGURES) };
  });
}
