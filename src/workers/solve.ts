import { rmSync, writeFileSync } from 'node:fs';
import { bytesOf } from '../util/bytes.js';
import { BAND_NAMES } from '../raster/bands.js';
import type { Size } from '../raster/blocks.js';
import { compressTile } from '../raster/cog/compress.js';
import { halve, overviewSizes } from '../raster/cog/overviews.js';
import type { Region } from '../raster/cube.js';
import type { Settings } from '../settings.js';
import { decodeParts, encodeParts } from '../store/state-object.js';
import { MODEL_PIECE } from '../window/manifest.js';
import type { WindowPlan } from '../window/plan.js';
import { BlockWindow, type Pieces } from './block-window.js';
import { Stopwatch, type Figures } from './stats.js';
import { reconstructBlock, type Carried, type Reconstruction } from './reconstruct.js';
import { eventsFile, scenesFile, tilesFile, writeRecords } from './spool.js';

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
  pieces: Pieces;
}

/**
 * Bring one block up to date. Its new state is returned; its events, and its part of each image to publish, are left
 * in the scratch folder.
 */
export function solveBlock(job: BlockJob): { pieces: Pieces; figures: Figures } {
  const { scratch, index, settings, pixelHectares } = job;
  const watch = new Stopwatch();
  const label = `${job.label}, block ${index}`;
  const window = new BlockWindow(job.window, job.region, job.pieces, label);
  window.admit(scenesFile(scratch, index));
  rmSync(scenesFile(scratch, index), { force: true });
  const held = job.pieces[MODEL_PIECE];
  const carried = held && (decodeParts(held, `${label}, piece ${MODEL_PIECE},`) as Carried);
  watch.lap('load');

  const result = reconstructBlock(window.cube, { ...job.window, settings, carried, seed: index, pixelHectares }, watch);
  // History opens no alert, so one under way at its end is news with the first composite published.
  if (job.window.targets.length > 0) {
    if (result.events.length > 0) writeFileSync(eventsFile(scratch, index), result.events);
    spoolTiles(job, result);
  }
  const pieces = { ...window.save(), [MODEL_PIECE]: encodeParts(result.carried) };
  watch.lap('compress');
  return { pieces, figures: { ...result.figures, seconds: watch.seconds } };
}

/** A record a target: each band's compressed tile, then each band halved if the image has overviews. */
function spoolTiles(job: BlockJob, { bandsAt }: Reconstruction): void {
  const { targets } = job.window;
  const hasOverviews = overviewSizes(job.raster).length > 0;
  writeRecords(tilesFile(job.scratch, job.index), targets.length, (target) => {
    const named = bandsAt(targets[target]);
    const bands = BAND_NAMES.map((name) => named[name]);
    const halves = hasOverviews ? bands.map((pixels) => bytesOf(halve(pixels, job.region))) : [];
    return [...bands.map((pixels) => compressTile(pixels, job.region, job.block)), ...halves];
  });
}
