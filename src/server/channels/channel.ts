import type { Observable } from 'rxjs';
import type { AlertChanged, CompositeEvent, TileChanged, TilePublished } from '../../generated/verdure/v1/events_pb.js';
import type { ZoneClassChanged } from '../../generated/verdure/v1/zones_pb.js';
import type { Roots } from '../../ingest/remote/roots.js';
import type { Outcome } from '../../operators/update.js';
import type { ServiceBasics } from '../basics.js';
import type { Fence } from '../fence.js';
import type { Health } from '../health.js';
import type { Intake } from '../intake.js';
import type { Receiver } from '../webhooks/receivers.js';
import type { ServiceZones } from '../zones/service-zones.js';

/** A live stream of messages. It first emits undefined, to signal that no later message will be missed. */
export type Feed<Message> = Observable<Message | undefined>;

/** How events come in and announcements go out: through Kafka, or within this process. */
export interface Channel {
  /** Process events until the service stops. Rejects only when it cannot start. */
  run(): Promise<void>;
  /** The event's outcomes, or undefined if it was only queued. */
  submit(event: CompositeEvent, signal: AbortSignal): Promise<Outcome[] | undefined>;
  /** Present if instances share the work. It is true of one of them, which does what must be done only once. */
  ownsFirstPartition?(): boolean;
  /** Resolves once the messages would survive a crash. */
  announce(tiles: TilePublished[], alerts: AlertChanged[], changes: TileChanged[]): Promise<void>;
  /** Likewise. */
  announceClasses(changes: ZoneClassChanged[]): Promise<void>;
  tiles: Feed<TilePublished>;
  alerts: Feed<AlertChanged>;
  changes: Feed<TileChanged>;
  classes: Feed<ZoneClassChanged>;
  close(): Promise<void>;
}

/** The components that the service's channels, API and store checks share. */
export interface ServiceContext extends ServiceBasics {
  roots: Roots;
  intake: Intake;
  fence: Fence;
  health: Health;
  zones: ServiceZones;
  receivers: Receiver[];
}
