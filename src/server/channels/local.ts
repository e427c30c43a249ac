import pLimit, { type LimitFunction } from 'p-limit';
import { startWith, Subject } from 'rxjs';
import { messageOf } from '../../errors.js';
import type { AlertChanged, CompositeEvent, TileChanged, TilePublished } from '../../generated/verdure/v1/events_pb.js';
import type { Outcome } from '../../operators/update.js';
import { withBackoff } from '../../util/backoff.js';
import { isTransient } from '../intake.js';
import type { Channel, ServiceContext } from './channel.js';
import { watchFolder } from './folder.js';
import { Outbox } from './outbox.js';

/** Few tries, because a gRPC caller is waiting and can decide for itself whether to retry. */
const SUBMIT_TRIES = 3;
/** Submitted events begun at once, for each that may be processed. It bounds the downloads on disk. */
const SUBMITS_PER_SLOT = 8;

/** The service without Kafka. Input is a watched folder and gRPC; output is in-process streams and the webhook. */
export class LocalChannel implements Channel {
  private readonly published = new Subject<TilePublished>();
  private readonly changed = new Subject<AlertChanged>();
  private readonly tileChanged = new Subject<TileChanged>();
  private readonly submits: LimitFunction;
  private readonly outbox?: Outbox;
  readonly tiles = this.published.pipe(startWith(undefined));
  readonly alerts = this.changed.pipe(startWith(undefined));
  readonly changes = this.tileChanged.pipe(startWith(undefined));

  constructor(
    private readonly context: ServiceContext,
    private readonly folder: string | undefined,
  ) {
    if (folder) context.health.report('folder', 'starting');
    this.submits = pLimit(SUBMITS_PER_SLOT * context.config.concurrency);
    this.outbox = context.webhook && new Outbox(context.store, context.webhook);
  }

  async run(): Promise<void> {
    await Promise.all([this.folder && watchFolder(this.folder, this.context), this.callWebhook()]);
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
    await this.outbox?.add(alerts);
    for (const tile of tiles) this.published.next(tile);
    for (const alert of alerts) this.changed.next(alert);
    for (const change of changes) this.tileChanged.next(change);
  }

  async close(): Promise<void> {}

  private async callWebhook(): Promise<void> {
    const { outbox } = this;
    const { stopping: signal, log } = this.context;
    const retry = (error: unknown): true => {
      log.warn({ reason: messageOf(error) }, 'trying the outbox again');
      return true;
    };
    if (outbox) await withBackoff(() => outbox.drain(signal), { signal, retry }).catch(() => undefined);
  }
}
