import { codeOf, messageOf, VerdureError } from '../errors.js';
import { blockSizeFor, blocksOf, type Size } from '../raster/blocks.js';
import type { Region } from '../raster/cube.js';
import { concurrently } from '../util/concurrently.js';
import { SKIP_BAD_ADVICE, type Scene } from '../window/delivery.js';
import { addSums, emptySums } from '../window/scene-stats.js';
import type { SceneSums } from '../workers/decode.js';
import { stepsOf, type Opened } from './update.js';

const CELLS_PER_JOB = 4_000_000;
/** Inputs are often tiled 512 pixels high, and a job that reads less decodes each such tile several times. */
const BLOCK_ROWS_PER_JOB = 4;

/** A scene on its way into the scratch files. */
export interface SpooledScene {
  scene: Scene;
  /** Its place in each block's scratch file. */
  slot: number;
  sums: SceneSums;
  /** Why it could not be read. Only with `skipBad`; otherwise that fails the update. */
  fault?: string;
}

export const toSpool = (scene: Scene, slot: number): SpooledScene => ({
  scene,
  slot,
  sums: { ...emptySums(), values: 0, flags: 0 },
});

/** Decode the scenes into their slots, on the workers, and fill in their sums. */
export async function decodeScenes(update: Opened, all: SpooledScene[], reportsProgress: boolean): Promise<void> {
  const { request, previous, workers, scratch } = update;
  const grid = previous?.manifest.grid ?? request.grid;
  const block = previous?.manifest.block ?? blockSizeFor(grid);

  async function decodeRows(rows: Region, some: SpooledScene[]): Promise<void> {
    const [scenes, slots] = [some.map(({ scene }) => scene), some.map(({ slot }) => slot)];
    try {
      const parts = await workers.run('decodeRows', { rows, scenes, slots, scratch, grid, block });
      some.forEach(({ sums }, at) => {
        addSums(sums, parts[at]);
        sums.values += parts[at].values;
        sums.flags += parts[at].flags;
      });
    } catch (error) {
      if (codeOf(error) !== 'INPUT' || request.skipBad === undefined) throw error;
      if (!request.skipBad) throw new VerdureError('INPUT', `${messageOf(error)} ${SKIP_BAD_ADVICE}`, { cause: error });
      if (some.length === 1) some[0].fault ??= messageOf(error);
      else for (const one of some) if (!one.fault) await decodeRows(rows, [one]);
    }
  }

  const jobs = splitIntoJobs(all, grid, block);
  const step = stepsOf(update, 'decode', jobs.length);
  await concurrently(jobs, workers.size, async ({ rows, some }) => {
    await decodeRows(rows, some);
    if (reportsProgress) step();
  });
}

/** A stack may interleave its bands by pixel, so each of its jobs reads a few rows of many dates. */
function splitIntoJobs(all: SpooledScene[], grid: Size, block: Size): { rows: Region; some: SpooledScene[] }[] {
  const stacked = new Set(all.map(({ scene }) => scene.source.layers[0].path)).size < all.length;
  const height = block.height * (stacked ? 1 : BLOCK_ROWS_PER_JOB);
  return blocksOf(grid, { width: grid.width, height }).flatMap((rows) => {
    const count = Math.min(256, Math.ceil(CELLS_PER_JOB / (rows.width * rows.height)));
    return Array.from({ length: Math.ceil(all.length / count) }, (_, group) => ({
      rows,
      some: all.slice(group * count, (group + 1) * count),
    }));
  });
}
