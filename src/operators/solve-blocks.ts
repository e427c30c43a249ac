import { concatMap, type OperatorFunction } from 'rxjs';
import { blocksOf, type Size } from '../raster/blocks.js';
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
    const bytesOf = ({ width, height }: Size): number => BYTES_PER_CELL * width * height * nextWindow.length;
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
        const objects = {
          ...Object.fromEntries(inMemory),
          ...(stored && (await state.readObjects(stored, missing, index))),
        };
        const keep = held.hasRoom(bytesOf(region), toSolve.length * bytesOf(block)) ? nextReads : [];
        const pixelHectares = projection?.pixelHectares(region.y + region.height / 2);
        const job = { ...shared, index, region, pixelHectares, objects, lessons, keep };
        const solved = await workers.run('solveBlock', job, undecodedIn(objects));
        await begun;
        await state.writeObjects(plan.next.update, index, solved.objects);
        const unchanged = inMemory.filter(([name]) => keep.includes(name) && name !== MODEL_OBJECT);
        held.keepBlock(index, plan.next, {
          objects: { ...Object.fromEntries(unchanged), ...solved.kept },
          lessons: solved.lessons,
        });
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
