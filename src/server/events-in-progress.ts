import { VerdureError } from '../errors.js';
import { withoutUrlSecrets } from '../ingest/remote/urls.js';
import { onAbort } from '../util/signals.js';

/** An event was given up, though nothing may be wrong with it: its source kept failing, or an operator skipped it. */
export class GivenUp extends VerdureError {
  constructor(
    readonly reasonCode: 'SOURCE' | 'SKIPPED',
    message: string,
    options?: ErrorOptions,
  ) {
    super('INPUT', message, options);
  }
}

export interface EventOrigin {
  source: 'kafka' | 'grpc' | 'folder' | 'catalog';
  /** Names the event in the log. */
  label: string;
  tile?: string;
  files?: string[];
}

/** What an operator is shown of an event. Its handler keeps `state`, `tries` and `reason` up to date. */
export interface EventInProgress extends Required<Omit<EventOrigin, 'label'>> {
  id: string;
  state: 'fetching' | 'queued' | 'processing' | 'retrying';
  startedAt: number;
  tries: number;
  /** Why the last try failed. */
  reason: string;
}

/** The events that this instance has begun and not finished. */
export class EventsInProgress {
  private readonly entries = new Set<{ event: EventInProgress; controller: AbortController }>();
  private count = 0;

  /** List an event while `work` runs. The signal given to it aborts with `signal`, or when the event is skipped. */
  async track<Result>(
    { source, label, tile = '', files = [] }: EventOrigin,
    signal: AbortSignal,
    work: (event: EventInProgress, signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    // A Kafka event's label is its topic, partition and offset, which is also the id of its dead letter.
    const id = source === 'kafka' ? label : `${source}/${++this.count}`;
    const named = { id, source, tile, files: files.map(withoutUrlSecrets) };
    const event: EventInProgress = { ...named, state: 'fetching', startedAt: Date.now(), tries: 0, reason: '' };
    const controller = new AbortController();
    const entry = { event, controller };
    const stopListening = onAbort(signal, (reason) => controller.abort(reason));
    this.entries.add(entry);
    try {
      return await work(event, controller.signal);
    } catch (error) {
      throw controller.signal.reason instanceof GivenUp ? controller.signal.reason : error;
    } finally {
      this.entries.delete(entry);
      stopListening();
    }
  }

  /** The oldest first. */
  list(): EventInProgress[] {
    return [...this.entries].map(({ event }) => event);
  }

  /** Give an event up, at once or when the date in progress is done. Returns it, or undefined if there is none. */
  skip(id: string): EventInProgress | undefined {
    const { event, controller } = [...this.entries].find((entry) => entry.event.id === id) ?? {};
    controller?.abort(new GivenUp('SKIPPED', `An operator skipped the event. ${event!.reason}`.trim()));
    return event;
  }
}
