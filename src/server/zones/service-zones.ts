import { codeOf, messageOf } from '../../errors.js';
import type { ZoneClassChanged } from '../../generated/verdure/v1/zones_pb.js';
import { repeat } from '../../util/backoff.js';
import { parseYears } from '../../zones/baseline.js';
import type { ZoneLocator } from '../../zones/locator.js';
import { ZoneMonitor } from '../../zones/monitor.js';
import { ZoneReader } from '../../zones/reader.js';
import type { ClassChange } from '../../zones/types.js';
import type { ServiceBasics } from '../basics.js';
import { toClassChanged } from './messages.js';

/** How often the metrics are read from the store, and a failed round is tried again. */
const CHECK_SECONDS = 60;
/** How often every tile is looked at, for updates made by a command or by an instance that then died. */
const CATCH_UP_SECONDS = 300;

/** The service's zones. With `zones.file` it keeps their figures up to date; without, it serves any that the store holds. */
export class ServiceZones {
  readonly reader: ZoneReader;
  private catchUpAt = 0;
  private lastRound?: Promise<void>;

  private constructor(
    private readonly parts: ServiceBasics,
    private readonly monitor?: ZoneMonitor,
  ) {
    this.reader = new ZoneReader(parts.store);
  }

  /** Reads the zones' files, and not yet the store. `send` must resolve only once the changes would survive a crash. */
  static async open(parts: ServiceBasics, send: (changes: ZoneClassChanged[]) => Promise<void>): Promise<ServiceZones> {
    const { config, store, metrics, log } = parts;
    const { file, baseline, ...rest } = config.zones;
    if (!file) return new ServiceZones(parts);
    const announce = async (changes: ClassChange[]): Promise<void> => {
      await send(changes.map(toClassChanged));
      for (const { id, zone, from, to } of changes) {
        metrics.zones.classAnnounced(to);
        log.info({ id, zone: zone.label, from, to }, 'class changed');
      }
    };
    const options = { ...rest, file, baseline: baseline ? parseYears(baseline, 'zones.baseline') : undefined };
    const monitor = await ZoneMonitor.open({ store, options, workers: config.workers, announce });
    for (const note of monitor.notes) log.warn({ note }, 'a note on the zones');
    return new ServiceZones(parts, monitor);
  }

  /** The zones of `zones.file`. */
  get configured(): ZoneLocator | undefined {
    return this.monitor?.locator;
  }

  /** The configured zones, or else the store's. Damaged figures count as none, so that they stop no alert. */
  async locator(): Promise<ZoneLocator | undefined> {
    if (this.configured) return this.configured;
    return this.reader.locator().catch((error: unknown) => {
      if (codeOf(error) !== 'STATE') throw error;
      return undefined;
    });
  }

  /** Start bringing a tile's zones up to date. The tile's next update does not wait for it. */
  tileChanged(tile: string): void {
    if (this.monitor) void this.follow(this.monitor.update(tile));
  }

  /** Until the service stops, catch up with the store and keep the metrics fresh. */
  run(): Promise<void> {
    const { monitor } = this;
    return repeat(CHECK_SECONDS, this.parts.stopping, async () => {
      if (!monitor || performance.now() < this.catchUpAt) return this.refreshMetrics();
      this.catchUpAt = performance.now() + 1000 * CATCH_UP_SECONDS;
      // Not awaited: a first round over an archive is long, and a stop must not wait for it.
      void this.follow(monitor.catchUp());
      await this.refreshMetrics();
    });
  }

  async close(): Promise<void> {
    await this.monitor?.close();
  }

  /** Report how a round ends. Calls that joined the same round are reported once. */
  private async follow(round: Promise<void>): Promise<void> {
    if (round === this.lastRound) return;
    this.lastRound = round;
    const { metrics, log } = this.parts;
    try {
      await round;
      metrics.zones.roundEnded('done');
    } catch (error) {
      this.catchUpAt = 0;
      metrics.zones.roundEnded('failed');
      log.error({ reason: messageOf(error) }, 'zone figures are out of date');
    }
    await this.refreshMetrics();
  }

  private async refreshMetrics(): Promise<void> {
    const { metrics, log, stopping } = this.parts;
    if (stopping.aborted) return;
    const began = Date.now();
    await this.reader.overview().then(
      (overview) => metrics.zones.setStored(overview?.zones, began),
      (error: unknown) => log.warn({ reason: messageOf(error) }, 'zone metrics are out of date'),
    );
  }
}
