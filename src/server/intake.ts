import pLimit, { type LimitFunction } from 'p-limit';
import type { Logger } from 'pino';
import { codeOf, messageOf, VerdureError } from '../errors.js';
import type { CompositeEvent } from '../generated/verdure/v1/events_pb.js';
import type { Discovery } from '../ingest/discovery/discover.js';
import { withEventScenes, type InputLimits, type DiscoveryHandler } from '../ingest/events/resolve.js';
import { asStream } from '../ingest/requests.js';
import type { Outcome } from '../operators/update.js';
import type { Pipeline } from '../pipeline.js';
import { withBackoff } from '../util/backoff.js';
import { isSystemError } from '../util/files.js';
import type { Metrics } from './metrics/metrics.js';

/** Unexpected errors may be transient, such as a worker out of memory, or caused by the event. Try three times. */
const MAX_TRIES_ON_UNEXPECTED = 3;

/** Whether an error comes from outside the event (the store, a conflict, the system), so that a retry may succeed. */
export const isTransient = (error: unknown): boolean =>
  error instanceof VerdureError ? error.code === 'STORE' || error.code === 'CONFLICT' : isSystemError(error);

/** The code for why an event was rejected. */
export const reasonCode = (error: unknown): string => (error instanceof VerdureError ? error.code : 'INTERNAL');

export interface Attempt {
  source: 'kafka' | 'grpc' | 'folder';
  /** Names the event in the log. */
  label: string;
  /** Stops the retries. An event of many dates stops after the date in progress. */
  signal: AbortSignal;
  /** The most tries after transient errors. Unlimited by default. */
  tries?: number;
}

/** Runs events from any source through the pipeline, with limited concurrency, retries, logs and metrics. */
export class Intake {
  private readonly slots: LimitFunction;

  constructor(
    private readonly context: { pipeline: Pipeline; limits: InputLimits; metrics: Metrics; log: Logger },
    concurrency: number,
  ) {
    this.slots = pLimit(concurrency);
  }

  takeEvent(event: CompositeEvent, attempt: Attempt): Promise<Outcome[]> {
    return this.take((use) => withEventScenes(event, this.context.limits, use), attempt);
  }

  /**
   * Process the scenes that `open` passes to its callback; it is called again for each try. Rejects on a permanent
   * error, or when the tries run out or the signal aborts.
   */
  async take(open: (use: DiscoveryHandler) => Promise<void>, attempt: Attempt): Promise<Outcome[]> {
    const { metrics, log } = this.context;
    const { source, label, signal, tries: maxTries = Infinity } = attempt;
    const outcomes: Outcome[] = [];
    let unexpected = 0;
    const retry = (error: unknown, tries: number): boolean => {
      const again = isTransient(error)
        ? tries < maxTries
        : !(error instanceof VerdureError) && ++unexpected < MAX_TRIES_ON_UNEXPECTED;
      if (again) metrics.retried('event');
      if (again) log.warn({ event: label, tries, code: codeOf(error), reason: messageOf(error) }, 'trying again');
      return again;
    };
    const once = (): Promise<void> => {
      signal.throwIfAborted();
      return open((found) => this.submit(found, attempt, outcomes));
    };
    await metrics.timeEvent(() => withBackoff(() => this.slots(once), { signal, retry }));
    metrics.countEvent(source, outcomes.some(({ status }) => status === 'updated') ? 'updated' : 'unchanged');
    return outcomes;
  }

  /** Log and count a rejected event. */
  rejected({ source, label }: Pick<Attempt, 'source' | 'label'>, error: unknown): void {
    const stack = error instanceof VerdureError ? undefined : (error as Error).stack;
    this.context.metrics.countEvent(source, 'rejected');
    this.context.log.error({ event: label, code: reasonCode(error), reason: messageOf(error), stack }, 'rejected');
  }

  private async submit({ tiles, warnings }: Discovery, { label, signal }: Attempt, outcomes: Outcome[]): Promise<void> {
    const { pipeline, metrics, log } = this.context;
    for (const note of warnings) log.info({ event: label, note }, 'note');
    for (const [at, request] of tiles.flatMap((tile) => asStream(tile)).entries()) {
      if (at > 0) signal.throwIfAborted();
      const outcome = await pipeline.submit(request);
      const { tile, status, revisions } = outcome;
      outcomes.push(outcome);
      metrics.record(outcome);
      if (outcome.alertsOmitted > 0) log.warn({ tile, omitted: outcome.alertsOmitted }, 'too many alerts to list');
      const entry = { event: label, tile, date: request.scenes[0].date, revisions: revisions.length };
      log[status === 'updated' ? 'info' : 'debug'](entry, status);
    }
  }
}
