import pLimit, { type LimitFunction } from 'p-limit';
import type { Logger } from 'pino';
import { codeOf, messageOf, VerdureError } from '../errors.js';
import type { CompositeEvent } from '../generated/verdure/v1/events_pb.js';
import type { Discovery } from '../ingest/discovery/discover.js';
import { SourceError, withEventScenes } from '../ingest/events/resolve.js';
import type { DiscoveryHandler, InputLimits, Reading } from '../ingest/events/resolve.js';
import { withoutUrlSecrets } from '../ingest/remote/urls.js';
import { asStream } from '../ingest/requests.js';
import type { Outcome } from '../operators/update.js';
import type { InternalPipeline } from '../pipeline.js';
import { listTiles, readManifest } from '../sinks/published.js';
import type { Store } from '../store/store.js';
import { withBackoff } from '../util/backoff.js';
import { isSystemError } from '../util/files.js';
import { onAbort } from '../util/signals.js';
import type { Manifest } from '../window/manifest.js';
import { withStoredIds } from '../window/scene-ids.js';
import { isSmallTile, SMALL_PER_PLACE } from '../window/small-tiles.js';
import type { CatalogSource } from './catalog/source.js';
import { duplicateTest } from './duplicates.js';
import { EventsInProgress, GivenUp, type EventInProgress, type EventOrigin } from './events-in-progress.js';
import type { Metrics } from './metrics/metrics.js';
import { SourceOutage, type Patience } from './source-outage.js';

/** Unexpected errors may be transient, such as a worker out of memory, or caused by the event. Try three times. */
const MAX_TRIES_ON_UNEXPECTED = 3;

/** Whether an error comes from outside the event (the store, a conflict, the system), so that a retry may succeed. */
export const isTransient = (error: unknown): boolean =>
  error instanceof VerdureError ? error.code === 'STORE' || error.code === 'CONFLICT' : isSystemError(error);

/** The code for why an event was rejected. */
export function reasonCode(error: unknown): string {
  if (error instanceof GivenUp) return error.reasonCode;
  return error instanceof VerdureError ? error.code : 'INTERNAL';
}

/** Passes an event's scenes to `use`. It must hand `reading` on to `withScenes`, or its work is not limited. */
export type Open = (use: DiscoveryHandler, reading: Reading) => Promise<void>;

export interface Attempt extends EventOrigin {
  /** Stops downloads and retries. An event of many dates stops after the date in progress. */
  signal: AbortSignal;
  /** The most tries after transient errors. Unlimited by default. */
  tries?: number;
  /** Whether the tile's manifest shows that the event is a duplicate, whose files need not be fetched. */
  isHeld?: (manifest: Manifest) => boolean;
}

/** Runs events from any source through the pipeline, with limited concurrency, retries, logs and metrics. */
export class Intake {
  readonly inProgress = new EventsInProgress();
  private readonly slots: LimitFunction;
  private readonly smallSlots: LimitFunction;

  constructor(
    private readonly context: {
      pipeline: InternalPipeline;
      store: Store;
      limits: InputLimits;
      metrics: Metrics;
      log: Logger;
      patience?: Patience;
      catalog?: CatalogSource;
    },
    concurrency: number,
  ) {
    this.slots = pLimit(concurrency);
    this.smallSlots = pLimit(SMALL_PER_PLACE * concurrency);
  }

  takeEvent(event: CompositeEvent, attempt: Attempt): Promise<Outcome[]> {
    const { catalog, limits } = this.context;
    const open: Open = (use, reading) =>
      catalog && event.files.length === 0
        ? catalog.withScenes(event, use, reading)
        : withEventScenes(event, limits, use, reading);
    return this.take(open, { ...attempt, tile: event.tile, files: event.files, isHeld: duplicateTest(event) });
  }

  /**
   * Process the scenes that `open` passes to its callback; it is called again for each try. Rejects on a permanent
   * error, when the tries run out or the signal aborts, and with `GivenUp`.
   */
  async take(open: Open, attempt: Attempt): Promise<Outcome[]> {
    const { metrics } = this.context;
    const outcomes: Outcome[] = [];
    await metrics.timeEvent(() =>
      this.inProgress.track(attempt, attempt.signal, (event, signal) =>
        this.tryUntilDone(open, { ...attempt, signal }, event, outcomes),
      ),
    );
    metrics.countEvent(attempt.source, outcomes.some(({ status }) => status === 'updated') ? 'updated' : 'unchanged');
    return outcomes;
  }

  /** Log and count a rejected event. */
  rejected({ source, label }: Pick<Attempt, 'source' | 'label'>, error: unknown): void {
    const stack = error instanceof VerdureError ? undefined : (error as Error).stack;
    this.context.metrics.countEvent(source, 'rejected');
    this.context.log.error({ event: label, code: reasonCode(error), reason: messageOf(error), stack }, 'rejected');
  }

  private async tryUntilDone(open: Open, attempt: Attempt, event: EventInProgress, outcomes: Outcome[]): Promise<void> {
    const { pipeline, metrics, log, patience } = this.context;
    const { label, signal, tries: maxTries = Infinity } = attempt;
    const outage = new SourceOutage(label, patience);
    let began = 0;
    let unexpected = 0;
    let leaveSlot: (() => void) | undefined;
    const retry = (error: unknown, tries: number): boolean => {
      const again = isTransient(error)
        ? tries < maxTries
        : !(error instanceof VerdureError) && ++unexpected < MAX_TRIES_ON_UNEXPECTED;
      if (!again) return false;
      if (error instanceof SourceError) outage.failed(error, began);
      Object.assign(event, { state: 'retrying', reason: withoutUrlSecrets(messageOf(error)) });
      metrics.retried('event');
      log.warn({ event: label, tries, code: codeOf(error), reason: messageOf(error) }, 'trying again');
      return true;
    };
    // An event takes a slot only once it has its files, so that slow sources cannot fill the slots.
    const afterFetch = (work: () => Promise<void>): Promise<void> => {
      outage.end();
      event.state = 'queued';
      return inSlot(this.slots, signal, (leave) => {
        leaveSlot = leave;
        event.state = 'processing';
        return work();
      });
    };
    // An event's size is known only once its files are opened. A small one then moves on to a slot for small tiles.
    const use = (found: Discovery): Promise<void> => {
      if (!found.tiles.every(isSmallTile)) return this.submit(found, attempt, outcomes);
      return inSlot(this.smallSlots, signal, () => {
        leaveSlot?.();
        return this.submit(found, attempt, outcomes);
      });
    };
    const once = async (): Promise<void> => {
      signal.throwIfAborted();
      const duplicate = attempt.isHeld && (await pipeline.skipIfHeld(attempt.tile!, attempt.isHeld));
      if (duplicate) {
        outcomes.push(duplicate);
        return log.debug({ event: label, tile: duplicate.tile }, duplicate.status);
      }
      began = performance.now();
      Object.assign(event, { state: 'fetching', tries: event.tries + 1 });
      return open(use, { signal, afterFetch });
    };
    await withBackoff(once, { signal, retry }).finally(() => outage.end());
  }

  private async submit(found: Discovery, { label, signal }: Attempt, outcomes: Outcome[]): Promise<void> {
    const { tiles, warnings, isOneUpdate } = found;
    const { pipeline, store, metrics, log } = this.context;
    for (const note of warnings) log.info({ event: label, note }, 'note');
    const known = await withStoredIds(tiles, {
      list: () => listTiles(store),
      read: (tile) => readManifest(store, tile),
    });
    for (const [at, request] of known.flatMap((tile) => (isOneUpdate ? tile : asStream(tile))).entries()) {
      if (at > 0) signal.throwIfAborted();
      const outcome = await pipeline.submit(request);
      const { tile, status, revisions } = outcome;
      outcomes.push(outcome);
      metrics.record(outcome);
      for (const { date, cause, reason } of outcome.checks.setAside)
        log.warn({ event: label, tile, date, cause, reason }, 'set aside');
      for (const note of outcome.checks.notes) log.warn({ event: label, tile, note }, 'note');
      if (outcome.alertsOmitted > 0) log.warn({ tile, omitted: outcome.alertsOmitted }, 'too many alerts to list');
      const entry = { event: label, tile, date: request.scenes.at(-1)?.date, revisions: revisions.length };
      log[status === 'updated' ? 'info' : 'debug'](entry, status);
    }
  }
}

/** Run `work` when a slot is free. It may `leave` the slot early. `signal` ends the wait, but not work that has begun. */
function inSlot(slots: LimitFunction, signal: AbortSignal, work: (leave: () => void) => Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signal, reject);
    void slots(async () => {
      stopListening();
      if (!signal.aborted) await new Promise<void>((leave) => void work(leave).then(resolve, reject).then(leave));
    });
  });
}
