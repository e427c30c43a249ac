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

/** An error that nothing here foresaw may be chance, as a worker out of memory is, or may come with the event. */
const TRIES_AT_THE_UNFORESEEN = 3;

/** Whether a fault lies outside the event, and so may pass. */
export const isTransient = (error: unknown): boolean =>
  error instanceof VerdureError ? error.code === 'STORE' || error.code === 'CONFLICT' : isSystemError(error);

/** Why an event was given up on. */
export const reasonCode = (error: unknown): string => (error instanceof VerdureError ? error.code : 'INTERNAL');

export interface Attempt {
  source: 'kafka' | 'grpc' | 'folder';
  /** Names the event in the log. */
  label: string;
  /** Ends the retries, and an event of many dates after the one under way. */
  signal: AbortSignal;
  /** How often to try while a fault may pass. By default, until it has. */
  tries?: number;
}

/** Takes events from any source through the pipeline: a few at once, with retries, logs and metrics. */
export class Intake {
  private readonly slots: LimitFunction;

  constructor(
    private readonly parts: { pipeline: Pipeline; limits: InputLimits; metrics: Metrics; log: Logger },
    concurrency: number,
  ) {
    this.slots = pLimit(concurrency);
  }

  takeEvent(event: CompositeEvent, attempt: Attempt): Promise<Outcome[]> {
    return this.take((use) => withEventScenes(event, this.parts.limits, use), attempt);
  }

  /** `open` lends the scenes anew for each try. Rejects when it can never work, or `attempt` has run out. */
  async take(open: (use: DiscoveryHandler) => Promise<void>, attempt: Attempt): Promise<Outcome[]> {
    const { metrics, log } = this.parts;
    const { source, label, signal, tries: mostTries = Infinity } = attempt;
    const outcomes: Outcome[] = [];
    let unforeseen = 0;
    const retry = (error: unknown, tries: number): boolean => {
      const again = isTransient(error)
        ? tries < mostTries
        : !(error instanceof VerdureError) && ++unforeseen < TRIES_AT_THE_UNFORESEEN;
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

  /** Record that an event was given up on. */
  rejected({ source, label }: Pick<Attempt, 'source' | 'label'>, error: unknown): void {
    const stack = error instanceof VerdureError ? undefined : (error as Error).stack;
    this.parts.metrics.countEvent(source, 'rejected');
    this.parts.log.error({ event: label, code: reasonCode(error), reason: messageOf(error), stack }, 'rejected');
  }

  private async submit({ tiles, warnings }: Discovery, { label, signal }: Attempt, outcomes: Outcome[]): Promise<void> {
    const { pipeline, metrics, log } = this.parts;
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
