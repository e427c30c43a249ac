import type { Registry } from 'prom-client';
import { METHODS } from '../../methods/registry.js';
import { ALERT_KINDS, ALERT_STATUSES, type Alert } from '../../monitoring/alert.js';
import type { Outcome } from '../../operators/update.js';
import type { Route } from '../../util/http-route.js';
import { overdueWaits, PEERS } from '../../util/waits.js';
import { VERSION } from '../../version.js';
import type { SetAside } from '../../window/scene-report.js';
import { EMPTY_STATS, type UpdateStats } from '../../workers/stats.js';
import { register, type Instruments } from './instruments.js';
import { TileSeries } from './tiles.js';
import { ZoneSeries } from './zones.js';

const SOURCES = ['kafka', 'grpc', 'folder', 'catalog'] as const;
const OUTCOMES = ['updated', 'unchanged', 'rejected'] as const;
const RETRIED = ['event', 'kafka', 'webhook'] as const;
const CALLS = ['delivered', 'refused'] as const;
const CODES = ['INPUT', 'USAGE', 'STATE', 'INTERNAL', 'SOURCE', 'SKIPPED'];
const CONSUMED_TOPICS = ['composites', 'alerts', 'zones'] as const;
const SET_ASIDE_CAUSES: SetAside['cause'][] = ['out-of-range', 'too-small', 'unreadable'];
const STAGES = [
  'commit',
  'complete',
  'compress',
  'decode',
  'detect',
  'encode',
  'load',
  'publish',
  'restore',
  'screen',
  'smooth',
  'solve',
  'track',
];

/**
 * Create each series at zero. Prometheus's rate() misses the increment that creates a series, and that may be the only
 * dead letter, or the only update in two weeks.
 */
function startAtZero(all: Instruments): void {
  for (const source of SOURCES) for (const outcome of OUTCOMES) all.events_total.inc({ source, outcome }, 0);
  for (const what of RETRIED) all.retries_total.inc({ what }, 0);
  for (const code of CODES) all.dead_letters_total.inc({ code }, 0);
  for (const cause of SET_ASIDE_CAUSES) all.scenes_set_aside_total.inc({ cause }, 0);
  for (const topic of CONSUMED_TOPICS) {
    all.offset_resets_total.inc({ topic }, 0);
    all.missed_messages_total.inc({ topic }, 0);
    all.last_offset_reset_timestamp_seconds.set({ topic }, 0);
  }
  for (const outcome of CALLS) all.webhook_messages_total.inc({ outcome }, 0);
  for (const kind of ALERT_KINDS)
    for (const status of ALERT_STATUSES) all.alert_messages_total.inc({ kind, status }, 0);
  for (const stage of STAGES) all.stage_duration_seconds.zero({ stage });
  for (const { name } of METHODS) countStats(all, name, EMPTY_STATS);
}

function countStats(all: Instruments, method: string, { solver, withheld, cells, screen, seconds }: UpdateStats): void {
  for (const [stage, time] of Object.entries(seconds)) all.stage_duration_seconds.observe({ stage }, time);
  for (const [state, count] of Object.entries(cells)) all.pixels_total.inc({ state }, count);
  all.screened_pixels_total.inc(screen.screened);
  all.restored_pixels_total.inc(screen.restored);
  all.solver_patches_total.inc({ method }, solver.patches);
  all.solver_unconverged_patches_total.inc({ method }, solver.unconverged);
  all.solver_iterations_total.inc({ method }, solver.iterationSum);
  all.withheld_pixels_total.inc({ method }, withheld.count);
  all.withheld_absolute_error_total.inc({ method }, withheld.absoluteSum);
  all.withheld_squared_error_total.inc({ method }, withheld.squareSum);
}

/** What the service reports to Prometheus. */
export class Metrics {
  readonly tiles: TileSeries;
  readonly zones: ZoneSeries;
  private readonly all: Instruments;
  private readonly lagged = new Set<number>();

  constructor(
    private readonly registry: Registry,
    limits: { metricTiles: number; metricZones: number },
  ) {
    const all = (this.all = register(registry));
    this.tiles = new TileSeries(all, limits.metricTiles);
    this.zones = new ZoneSeries(all, limits.metricZones);
    all.build_info.set({ version: VERSION }, 1);
    startAtZero(all);
  }

  get route(): Route {
    const answer = async () => {
      this.tiles.collect();
      this.zones.collect();
      for (const peer of PEERS) if (peer !== 'service') this.all.wait_seconds.set({ peer }, 0);
      for (const { peer, seconds } of overdueWaits()) this.all.wait_seconds.set({ peer }, seconds);
      return { type: this.registry.contentType, body: await this.registry.metrics() };
    };
    return { path: '/metrics', answer };
  }

  record(outcome: Outcome): void {
    for (const { cause } of outcome.checks.setAside) this.all.scenes_set_aside_total.inc({ cause });
    if (outcome.checks.dateJump) this.all.date_jumps_total.inc();
    if (outcome.status === 'unchanged') return;
    this.tiles.updated(outcome);
    this.all.revisions_published_total.inc(outcome.revisions.length);
    this.all.out_of_range_pixels_total.inc(outcome.outOfRange);
    countStats(this.all, outcome.method, outcome);
  }

  async timeEvent(work: () => Promise<void>): Promise<void> {
    const end = this.all.event_duration_seconds.startTimer();
    this.all.events_in_progress.inc();
    try {
      await work();
    } finally {
      this.all.events_in_progress.dec();
      end();
    }
  }

  countEvent(source: (typeof SOURCES)[number], outcome: (typeof OUTCOMES)[number]): void {
    this.all.events_total.inc({ source, outcome });
  }

  retried(what: (typeof RETRIED)[number]): void {
    this.all.retries_total.inc({ what });
  }

  deadLetter(code: string): void {
    this.all.dead_letters_total.inc({ code });
  }

  offsetReset(topic: (typeof CONSUMED_TOPICS)[number], missed: number): void {
    this.all.offset_resets_total.inc({ topic });
    this.all.missed_messages_total.inc({ topic }, missed);
    this.all.last_offset_reset_timestamp_seconds.setToCurrentTime({ topic });
  }

  alertAnnounced({ kind, status }: Alert): void {
    this.all.alert_messages_total.inc({ kind, status });
  }

  webhookCalled(outcome: (typeof CALLS)[number]): void {
    this.all.webhook_messages_total.inc({ outcome });
  }

  /** Only the instance that watches reports these. No argument clears them. Times are in seconds since 1970. */
  catalog(states: { collection: string; newest?: number; searchedAt: number; pending: number }[] = []): void {
    const newestItem = this.all.catalog_newest_item_timestamp_seconds;
    const lastSearch = this.all.catalog_last_search_timestamp_seconds;
    const pendingItems = this.all.catalog_pending_items;
    for (const gauge of [newestItem, lastSearch, pendingItems]) gauge.reset();
    for (const { collection, newest, searchedAt, pending } of states) {
      if (newest !== undefined) newestItem.set({ collection }, newest);
      lastSearch.set({ collection }, searchedAt);
      pendingItems.set({ collection }, pending);
    }
  }

  ready(ready: boolean): void {
    this.all.ready.set(Number(ready));
  }

  lag(partition: number, events: number): void {
    this.lagged.add(partition);
    this.all.consumer_lag_events.set({ partition }, events);
  }

  /** Drop the series of partitions that are no longer assigned to this instance. */
  own(partitions: number[]): void {
    this.tiles.own(partitions);
    for (const partition of this.lagged) {
      if (!partitions.includes(partition)) this.all.consumer_lag_events.remove({ partition });
    }
  }
}
