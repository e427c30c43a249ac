import { VerdureError } from '../errors.js';
import type { Progress } from '../operators/update.js';
import { createPipeline } from '../pipeline.js';
import { listTiles, readManifest } from '../sinks/published.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import { concurrently } from '../util/concurrently.js';
import type { Delivery } from '../window/delivery.js';
import type { Request } from '../window/plan.js';
import { withStoredIds } from '../window/scene-ids.js';
import { tuneEngine } from './engine.js';
import type { InputOptions } from './input-options.js';
import { withInputs } from './inputs.js';
import { notesOn } from './notes.js';
import { statedSettings, type RunOptions } from './run-options.js';
import { RunChecks } from './set-aside.js';
import { TileSummary } from './summary.js';
import { formatDuration, plural, ProgressBar, say } from './terminal.js';

const TILES_AT_ONCE = 4;
/** Roughly where each stage starts and ends, as a share of an update's time. */
const STAGES: Record<Progress['stage'], [start: number, end: number, doing: string]> = {
  decode: [0, 0.12, 'reading'],
  solve: [0.12, 0.85, 'filling'],
  encode: [0.85, 0.98, 'writing'],
  publish: [0.98, 1, 'publishing'],
};
/** A live update costs about as much as this many composites of an archive. */
const UPDATE_COST = 20;

const costOf = (request: Request): number => UPDATE_COST + request.scenes.length;

/** Send each tile's requests through a pipeline, one after another, with a progress bar. */
export async function runRequests(
  store: Store,
  options: RunOptions,
  tiles: Request[][],
  checks?: RunChecks,
): Promise<TileSummary[]> {
  tuneEngine();
  const pipeline = createPipeline({ store, settings: statedSettings(options), workers: options.workers });
  const bar = new ProgressBar();
  const running = new Map<string, { request: Request; share: number }>();
  let total = tiles.flat().reduce((sum, request) => sum + costOf(request), 0);
  let finished = 0;

  pipeline.progress.subscribe(({ tile, stage, done }) => {
    const [start, end, doing] = STAGES[stage];
    const current = running.get(tile)!;
    current.share = start + (end - start) * done;
    const cost = [...running.values()].reduce((sum, { request, share }) => sum + share * costOf(request), finished);
    const { scenes } = current.request;
    bar.show(cost / total, `${tile} ${scenes.length === 1 ? scenes[0].date : doing}`);
  });

  // process.exit() runs the exit handler that removes the scratch folders. The store is consistent at every moment.
  const interrupt = (): never => process.exit(130);
  process.once('SIGINT', interrupt);
  try {
    return await concurrently(tiles, TILES_AT_ONCE, async (requests) => {
      const summary = new TileSummary(requests[0].tile);
      for (const request of requests) {
        running.set(request.tile, { request, share: 0 });
        const outcome = await pipeline.submit(request).finally(() => running.delete(request.tile));
        // An unchanged request takes no time, so leave it out of the estimate of the time left.
        if (outcome.status === 'updated') finished += costOf(request);
        else total -= costOf(request);
        summary.add(outcome);
        checks?.add(outcome);
      }
      return summary;
    });
  } finally {
    process.off('SIGINT', interrupt);
    bar.clear();
    await pipeline.close();
  }
}

/** The body of `reconstruct` and `replay`, which differ only in how they cut a tile's scenes into requests. */
export async function runOnFiles(
  inputs: string[],
  options: InputOptions & RunOptions & { out: string },
  requestsOf: (tile: Delivery) => Request[],
): Promise<void> {
  const settings = statedSettings(options);
  if (/\.tiff?$/i.test(options.out)) {
    const remedy = `Give a folder, then run: verdure export FOLDER --out ${options.out}`;
    throw new VerdureError('USAGE', `--out names a store, not an image. ${remedy}`);
  }
  const store = await openStore(options.out);
  await withInputs(inputs, options, async ({ tiles, skipped, warnings }) => {
    for (const warning of warnings) say(`Note: ${warning}`);
    const stored = { list: () => listTiles(store), read: (tile: string) => readManifest(store, tile) };
    const requests = (await withStoredIds(tiles, stored)).map(requestsOf);
    for (const own of requests) {
      for (const note of notesOn(own, await stored.read(own[0].tile), settings)) say(`Note: ${note}`);
    }
    const checks = new RunChecks();
    const summaries = await runRequests(store, options, requests, checks);
    checks.report(options.skipBad);
    for (const summary of summaries) console.log(summary.toString());
    if (skipped.length > 0) console.log(`Skipped ${plural(skipped.length, 'other file')}; verdure inspect lists them.`);
    console.log(`Done in ${formatDuration(process.uptime())}. The catalogue is ${store.location}/catalog.json`);
  });
}
