import { bufferCount, concatMap, from } from 'rxjs';
import { VerdureError } from '../errors.js';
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
import { RunProgress } from './run-progress.js';
import { RunChecks } from './set-aside.js';
import { TileSummary } from './summary.js';
import { formatDuration, plural, say } from './terminal.js';

const TILES_AT_ONCE = 4;
/** Of one tile. All tiles together must stay under the operator's limit. */
const REQUESTS_AT_ONCE = 64;

/** Send each tile's requests through a pipeline, one after another, with a progress bar. */
export async function runRequests(
  store: Store,
  options: RunOptions,
  tiles: Request[][],
  checks?: RunChecks,
): Promise<TileSummary[]> {
  tuneEngine();
  // A tile that gets one request has no next update to hold its window for.
  const cacheMegabytes = tiles.some((requests) => requests.length > 1) ? undefined : 0;
  const pipeline = createPipeline({
    store,
    settings: statedSettings(options),
    workers: options.workers,
    cacheMegabytes,
  });
  const progress = new RunProgress(tiles);
  pipeline.progress.subscribe((step) => progress.show(step));

  // process.exit() runs the exit handler that removes the scratch folders. The store is consistent at every moment.
  const interrupt = (): never => process.exit(130);
  process.once('SIGINT', interrupt);
  try {
    return await concurrently(tiles, TILES_AT_ONCE, async (requests) => {
      const summary = new TileSummary(requests[0].tile);
      const outcomes = from(requests).pipe(
        bufferCount(REQUESTS_AT_ONCE),
        concatMap((batch) => from(batch).pipe(pipeline.reconstruct())),
      );
      await outcomes.forEach((outcome) => {
        progress.finish(outcome);
        summary.add(outcome);
        checks?.add(outcome);
      });
      return summary;
    });
  } finally {
    process.off('SIGINT', interrupt);
    progress.clear();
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
