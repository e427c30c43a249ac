import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import type { Lessons } from '../methods/settled-years.js';
import { detect } from '../monitoring/detect.js';
import { BAND_NAMES } from '../raster/bands.js';
import type { Size } from '../raster/blocks.js';
import { compressTile } from '../raster/cog/compress.js';
import { halve, overviewSizes } from '../raster/cog/overviews.js';
import type { Region } from '../raster/cube.js';
import type { Settings } from '../settings.js';
import { inSharedMemory, type StateObjects } from '../store/planes.js';
import { decodeParts, encodeParts, encodePlanes } from '../store/state-object.js';
import { bytesOf } from '../util/bytes.js';
import { recycling } from '../util/recycled.js';
import { MODEL_OBJECT } from '../window/manifest.js';
import type { WindowPlan } from '../window/plan.js';
import { BlockWindow } from './block-window.js';
import type { BlockState } from './reconstruct.js';
import { Replay } from './replay.js';
import { eventsFile, scenesFile, tilesFile, writeRecords } from './spool.js';
import { Stopwatch, type UpdateStats } from './stats.js';

export interface BlockJob {
  scratch: string;
  /** Names the tile's state in messages. */
  label: string;
  raster: Size;
  block: Size;
  index: number;
  region: Region;
  pixelHectares: number | undefined;
  window: WindowPlan;
  settings: Settings;
  objects: StateObjects;
  /** The objects to hand back decoded, for the next update. */
  keep: string[];
  /** From the update that wrote the model. */
  lessons?: Lessons;
}

export interface SolvedBlock {
  /** The new state objects, as they are to be stored. */
  objects: Record<string, Uint8Array>;
  /** Those of `keep` that this job decoded or wrote. */
  kept: StateObjects;
  /** In shared memory. There are none if nothing is kept. */
  lessons: Lessons;
  stats: UpdateStats;
}

/**
 * Bring one block up to date. Its new state is returned; its events, and its part of each image to publish, are left
 * in the scratch folder.
 */
export function solveBlock(job: BlockJob): SolvedBlock {
  return recycling(() => solve(job));
}

function solve(job: BlockJob): SolvedBlock {
  const { scratch, index, settings, pixelHectares } = job;
  const stopwatch = new Stopwatch();
  const label = `${job.label}, block ${index}`;
  const window = new BlockWindow(job.window, job.region, job.objects, label, job.keep);
  // The file is absent when the new scenes have nothing in this block.
  appendFileSync(scenesFile(scratch, index), '');
  window.admit(scenesFile(scratch, index));
  rmSync(scenesFile(scratch, index), { force: true });
  const held = job.objects[MODEL_OBJECT] as Uint8Array | undefined;
  const carried = held && (decodeParts(held, `${label}, object ${MODEL_OBJECT},`) as BlockState);
  stopwatch.lap('load');

  const { cube } = window;
  const { dates, from, changedFrom, targets, rejudgeFrom } = job.window;
  const steps = job.window.steps ?? [{ start: 0, end: dates.length - 1, from, changedFrom }];
  // Steps may start anywhere, so earlier composites may have changed.
  const lessons = job.window.steps ? undefined : job.lessons;
  const task = { ...job.window, settings, carried, lessons, seed: index, pixelHectares };
  const replay = new Replay(cube, steps, task, stopwatch);
  if (targets.length > 0) spoolTiles(job, replay);
  const result = replay.finish();

  // Skip alerts while loading history. A change still active then is announced with the first published composite.
  let events = targets.length > 0 ? result.events : undefined;
  if (rejudgeFrom !== undefined) {
    const whole = { from: rejudgeFrom, changedFrom: 0, revise: settings.revise, pixelHectares };
    ({ events } = detect(cube, whole, settings.alertOptions));
  }
  if (events?.length) writeFileSync(eventsFile(scratch, index), events);
  const saved = job.window.keepFills ? {} : window.save();
  const objects = Object.fromEntries(Object.entries(saved).map(([name, set]) => [name, encodePlanes(set, job.region)]));
  if (!job.window.keepFills) objects[MODEL_OBJECT] = encodeParts(result.carried);
  const latest: StateObjects = { ...objects, ...window.decoded, ...saved };
  const kept = Object.fromEntries(Object.entries(latest).filter(([name]) => job.keep.includes(name)));
  const learnt = Object.entries(job.keep.length > 0 ? result.lessons : {}).map(
    ([name, bytes]) => [name, inSharedMemory(bytes)] as const,
  );
  stopwatch.lap('compress');
  return { objects, kept, lessons: Object.fromEntries(learnt), stats: { ...result.stats, seconds: stopwatch.seconds } };
}

/** Write one record for each target: each band's compressed tile, then each band halved if the image has overviews. */
function spoolTiles(job: BlockJob, replay: Replay): void {
  const { targets } = job.window;
  const hasOverviews = overviewSizes(job.raster).length > 0;
  writeRecords(tilesFile(job.scratch, job.index), targets.length, (target) => {
    const named = replay.bandsAt(targets[target]);
    const bands = BAND_NAMES.map((name) => named[name]);
    const halves = hasOverviews ? bands.map((pixels) => bytesOf(halve(pixels, job.region))) : [];
    return [...bands.map((pixels) => compressTile(pixels, job.region, job.block)), ...halves];
  });
}
