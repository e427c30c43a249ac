import { concatMap, type OperatorFunction } from 'rxjs';
import { blocksOf } from '../raster/blocks.js';
import { toDay } from '../raster/calendar.js';
import { loadProjection } from '../raster/projection.js';
import { undecodedIn } from '../store/planes.js';
import { concurrently } from '../util/concurrently.js';
import { blockSinceIn, withBlocksReached, wroteBlock } from '../window/blank-blocks.js';
import { MODEL_OBJECT, spanObject } from '../window/manifest.js';
import { windowStart } from '../window/timeline.js';
import { blocksReached } from '../workers/spool.js';
import { addStats, EMPTY_STATS } from '../workers/stats.js';
import { stepsOf, type Planned, type Solved } from './update.js';

const BYTES_PER_CELL = 3;
/** What is learnt from settled years takes about this many bytes for each pixel and season. */
const BYTES_PER_SEASON = 15;

/** The oldest half-year is held whole, and a window of over four years has settled ones. */
const bytesHeldPerPixel = (composites: number, perYear: number): number =>
  BYTES_PER_CELL * (composites + perYear / 2) + (composites > 4 * perYear ? BYTES_PER_SEASON * perYear : 0);

/**
 * Emits each update once every block is filled, smoothed and checked for change, its new state is in the store, and its
 * compressed tiles are in the scratch folder. One job takes a block through all those steps, so its pixels never change
 * threads. Blank blocks are passed over. What the next update will read stays in memory, as far as there is room.
 */
export function solveBlocks(): OperatorFunction<Planned, Solved> {
  return concatMap(async (update) => {
    const { previous, state, held, workers, blockSlots, scratch, settings } = update;
    const plan = { ...update.plan, next: withBlocksReached(update.plan.next, !previous, blocksReached(scratch)) };
    const { grid, block } = plan.next;
    const { dates, changedFrom, targets, spans, rejudgeFrom } = plan.window;
    const shared = { scratch, label: state.label, raster: grid, block, window: plan.window, settings };
    const since = blockSinceIn(plan.next);
    const blocks = blocksOf(grid, block).map((region, index) => ({ region, index }));
    const hasWork = targets.length > 0 || spans.length > 0 || rejudgeFrom !== undefined;
    const toSolve = blocks.filter(({ index }) => hasWork && since[index] > 0);
    const timeline = { days: dates.map(toDay), perYear: plan.window.perYear };
    const nextWindow = dates.slice(windowStart(timeline, dates.length - 1, settings.windowYears));
    const windowBytes = BYTES_PER_CELL * toSolve.length * block.width * block.height * nextWindow.length;
    const mostPerPixel = bytesHeldPerPixel(nextWindow.length, timeline.perYear);
    const nextReads = [...new Set(nextWindow.map(spanObject)), MODEL_OBJECT];
    const projection = await loadProjection(grid);
    const step = stepsOf(update, 'solve', toSolve.length);

    // The attempt record is stored while the first blocks are solved, and before any of their objects.
    const begun = state.begin(plan.next, plan.written);
    const settled = begun.catch(() => {});
    const stats = await concurrently(toSolve, blockSlots.concurrency, ({ region, index }) =>
      blockSlots(async () => {
        const stored = previous?.manifest;
        const names = plan.reads.filter((name) => wroteBlock(stored!.pieces[name], since[index]));
        const { objects: heldObjects, lessons } = held.takeBlock(index, stored);
        const inMemory = Object.entries(heldObjects).filter(([name]) => names.includes(name));
        const missing = names.filter((name) => !inMemory.some(([own]) => own === name));
        const pixelHectares = projection?.pixelHectares(region.y + region.height / 2);
        const solved = await held.withRoom(
          region.width * region.height * mostPerPixel,
          windowBytes,
          async (hasRoom) => {
            const objects = {
              ...Object.fromEntries(inMemory),
              ...(stored && (await state.readObjects(stored, missing, index))),
            };
            const job = { ...shared, index, region, pixelHectares, objects, lessons, keep: hasRoom ? nextReads : [] };
            const result = await workers.run('solveBlock', job, undecodedIn(objects));
            await begun;
            await state.writeObjects(plan.next.update, index, result.objects);
            const unchanged = inMemory.filter(([name]) => job.keep.includes(name) && name !== MODEL_OBJECT);
            return { ...result, kept: { ...Object.fromEntries(unchanged), ...result.kept } };
          },
        );
        held.keepBlock(index, plan.next, { objects: solved.kept, lessons: solved.lessons });
        step();
        return solved.stats;
      }),
    ).finally(() => settled);
    await begun;
    const blankPixels = blocks.reduce(
      (sum, { region, index }) => sum + (since[index] ? 0 : region.width * region.height),
      0,
    );
    const blank = {
      ...EMPTY_STATS,
      cells: { ...EMPTY_STATS.cells, empty: blankPixels * (dates.length - changedFrom) },
    };
    update.stopwatch.lap('solve');
    return { ...update, plan, stats: stats.reduce(addStats, blank) };
  });
}
