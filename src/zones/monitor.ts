import { updateJson } from '../store/json.js';
import type { Store } from '../store/store.js';
import { DEFAULT_WORKERS } from '../util/worker-entry.js';
import { Pool } from '../util/worker-pool.js';
import type { Polygon } from '../vector/polygons.js';
import { keepFigures } from './keep.js';
import { ZoneLocator } from './locator.js';
import { readSummary, SUMMARY_KEY, type Summary } from './stored.js';
import type { Context } from './tile-sums.js';
import type { ClassChange, ZoneOptions } from './types.js';
import type { ZoneWorkers } from './worker.js';

/** The instance that found a change sends it. Another does so only after this long, in case that one has died. */
const ABANDONED_MS = 120_000;
/** Zones are under a tenth of the work, and each thread holds memory. So they get one for this many of the pipeline's. */
const WORKERS_FOR_ONE = 4;

export interface MonitorOptions {
  store: Store;
  options: ZoneOptions;
  /** The pipeline's worker threads. */
  workers?: number;
  /** Called after the commit. If it rejects or the process dies, it is called again with the same ids. */
  announce: (changes: ClassChange[]) => Promise<void>;
}

/** Keeps a store's zone figures up to date for a service, and announces changes of class. */
export class ZoneMonitor {
  readonly locator: ZoneLocator;
  /** What the user should know of how the files were read. */
  readonly notes: string[];
  private readonly closing = new AbortController();
  /** The round that has not begun yet, which further calls join. Without `tiles` it takes all. */
  private waiting?: { tiles?: Set<string>; done: Promise<void> };
  private last: Promise<unknown> = Promise.resolve();
  /** Set from the start and after a failure: the next round then takes every tile. */
  private isBehind = true;
  private hasCommitted = false;
  private hasSent = false;
  private readonly found = new Set<string>();

  private constructor(
    private readonly context: Context,
    private readonly announce: MonitorOptions['announce'],
  ) {
    const { zones, polygons, notes } = context.definition;
    this.locator = new ZoneLocator(
      zones.map((zone, at) => ({ ...zone, polygons: JSON.parse(polygons[at]) as Polygon[] })),
    );
    this.notes = notes;
  }

  /** Reads the zones and the mask, and not yet the store. */
  static async open({ store, options, workers: count, announce }: MonitorOptions): Promise<ZoneMonitor> {
    const size = Math.ceil((count ?? DEFAULT_WORKERS) / WORKERS_FOR_ONE);
    const workers: ZoneWorkers = new Pool('zones/worker.js', size, { isFrugal: true });
    try {
      const definition = await workers.run('loadDefinition', options);
      return new ZoneMonitor({ store, definition, workers, writesCache: true }, announce);
    } catch (error) {
      await workers.close();
      throw error;
    }
  }

  /** Bring one tile's zones up to date, whatever has happened to it. A failure is made good by any later call. */
  update(tile: string): Promise<void> {
    const round = this.nextRound();
    round.tiles?.add(tile);
    return round.done;
  }

  /** The same for every tile. A tile that has not changed costs a read of its manifest and a listing. */
  catchUp(): Promise<void> {
    const round = this.nextRound();
    round.tiles = undefined;
    return round.done;
  }

  /** Work under way is given up, and done by the next start. */
  async close(): Promise<void> {
    this.closing.abort();
    await this.last;
    await this.context.workers.close();
  }

  private nextRound(): NonNullable<ZoneMonitor['waiting']> {
    if (this.waiting) return this.waiting;
    const done = this.last.then(async () => {
      const { tiles } = this.waiting!;
      this.waiting = undefined;
      await this.run(tiles).catch((error: unknown) => {
        if (!this.closing.signal.aborted) throw error;
      });
    });
    this.last = done.catch(() => undefined);
    return (this.waiting = { tiles: new Set(), done });
  }

  private async run(asked?: Set<string>): Promise<void> {
    const { signal } = this.closing;
    signal.throwIfAborted();
    const tiles = asked && !this.isBehind ? [...asked] : undefined;
    this.isBehind = true;
    // The instance that started last decides what the zones are, so that old and new ones do not undo each other's work.
    const replaces = ({ keeper }: Summary): boolean => !this.hasCommitted || keeper === 'command';
    const { changes, failures } = await keepFigures(
      { ...this.context, signal },
      { keeper: 'service', replaces, tiles },
    );
    [this.hasCommitted, this.isBehind] = [true, false];
    for (const { id } of changes) this.found.add(id);
    await this.send();
    if (failures.length > 0) throw failures[0];
  }

  private async send(): Promise<void> {
    const { store } = this.context;
    const { unsent = [] } = (await readSummary(store))?.summary ?? {};
    const due = unsent.filter(
      ({ at, change }) => !this.hasSent || this.found.has(change.id) || Date.now() - at > ABANDONED_MS,
    );
    if (due.length > 0) {
      await this.announce(due.map(({ change }) => change));
      const sent = new Set(due.map(({ change }) => change.id));
      await updateJson<Summary>(
        store,
        SUMMARY_KEY,
        (summary) => summary && { ...summary, unsent: summary.unsent.filter(({ change }) => !sent.has(change.id)) },
      );
    }
    this.found.clear();
    this.hasSent = true;
  }
}
