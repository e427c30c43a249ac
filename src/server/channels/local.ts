import pLimit, { type LimitFunction } from 'p-limit';
import { startWith, Subject } from 'rxjs';
import { messageOf } from '../../errors.js';
import type { AlertChanged, CompositeEvent, TileChanged, TilePublished } from '../../generated/verdure/v1/events_pb.js';
import type { ZoneClassChanged } from '../../generated/verdure/v1/zones_pb.js';
import type { Outcome } from '../../operators/update.js';
import { withBackoff } from '../../util/backoff.js';
import { isTransient } from '../intake.js';
import { Outbox } from '../webhooks/outbox.js';
import type { Channel, ServiceContext } from './channel.js';
import { watchFolder } from './folder.js';

/** Few tries, because a gRPC caller is waiting and can decide for itself whether to retry. */
const SUBMIT_TRIES = 3;
/** Submitted events begun at once, for each that may be processed. It bounds the downloads on disk. */
const SUBMITS_PER_SLOT = 8;

/** The service without Kafka. Input is a watched folder and gRPC; output is in-process streams and webhooks. */
export class LocalChannel implements Channel {
  private readonly published = new Subject<TilePublished>();
  private readonly changed = new Subject<AlertChanged>();
  private readonly tileChanged = new Subject<TileChanged>();
  private readonly classChanged = new Subject<ZoneClassChanged>();
  private readonly submits: LimitFunction;
  private readonly outboxes: Outbox[];
  readonly tiles = this.published.pipe(startWith(undefined));
  readonly alerts = this.changed.pipe(startWith(undefined));
  readonly changes = this.tileChanged.pipe(startWith(undefined));
  readonly classes = this.classChanged.pipe(startWith(undefined));

  constructor(
    private readonly context: ServiceContext,
    private readonly folder: string | undefined,
  ) {
    if (folder) context.health.report('folder', 'starting');
    this.submits = pLimit(SUBMITS_PER_SLOT * context.config.concurrency);
    this.outboxes = context.receivers.map((receiver) => new Outbox(context.store, receiver));
  }

  async run(): Promise<void> {
    const draining = this.outboxes.map((outbox) => this.drain(outbox));
    await Promise.all([this.folder && watchFolder(this.folder, this.context), ...draining]);
  }

  async submit(event: CompositeEvent, signal: AbortSignal): Promise<Outcome[]> {
    const { intake } = this.context;
    const attempt = { source: 'grpc', label: `grpc/${event.tile}`, signal, tries: SUBMIT_TRIES } as const;
    return this.submits(() => intake.takeEvent(event, attempt)).catch((error: unknown) => {
      if (!isTransient(error) && !signal.aborted) intake.rejected(attempt, error);
      throw error;
    });
  }

  async announce(tiles: TilePublished[], alerts: AlertChanged[], changes: TileChanged[]): Promise<void> {
    await Promise.all(this.outboxes.map((outbox) => outbox.add(alerts)));
    for (const tile of tiles) this.published.next(tile);
    for (const alert of alerts) this.changed.next(alert);
    for (const change of changes) this.tileChanged.next(change);
  }

  async announceClasses(changes: ZoneClassChanged[]): Promise<void> {
    await Promise.all(this.outboxes.map((outbox) => outbox.add(changes)));
    for (const change of changes) this.classChanged.next(change);
  }

  async close(): Promise<void> {}

  private async drain(outbox: Outbox): Promise<void> {
    const { stopping: signal, log } = this.context;
    const retry = (error: unknown): true => {
      log.warn({ reason: messageOf(error) }, 'trying the outbox again');
      return true;
    };
    await withBackoff(() => outbox.drain(signal), { signal, retry }).catch(() => undefined);
  }
}
