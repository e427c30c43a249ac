import { ALERT_KINDS } from '../../monitoring/alert.js';
import type { Outcome } from '../../operators/update.js';
import type { IsoDate } from '../../raster/calendar.js';
import type { Instruments } from './instruments.js';
import { METRICS, type MetricName } from './table.js';

type TileMetric = Extract<MetricName, `tile_${string}`>;
type Sample = [name: TileMetric, value: number, labels?: Record<string, string>];

/** A tile's statistics that are kept in the store, so every instance can report them. */
type StoredStats = Pick<Outcome, 'newest' | 'alerts' | 'condition'>;

interface Tracked {
  newest?: IsoDate;
  /** When `stored` was read, by `performance.now()`. */
  readAt: number;
  stored: Sample[];
  /** Samples from the last update. Only the instance that ran it has them. */
  update: Sample[];
  partition?: number;
}

const TILE_METRICS = Object.keys(METRICS).filter((name): name is TileMetric => name.startsWith('tile_'));

/** The series labelled by tile, for the first `limit` tiles seen. */
export class TileSeries {
  private readonly tracked = new Map<string, Tracked>();
  private readonly known = new Set<string>();

  constructor(
    private readonly instruments: Instruments,
    private readonly limit: number,
  ) {}

  /** Start tracking `tiles`, up to the limit. Returns the ones that are tracked. */
  admit(tiles: string[]): string[] {
    return tiles.filter((tile) => this.entry(tile));
  }

  /** Forget the tiles that have left the store, whose listing began at `listedAt`. */
  keepOnly(tiles: string[], listedAt: number): void {
    const listed = new Set(tiles);
    for (const tile of this.known) {
      if (listed.has(tile) || (this.tracked.get(tile)?.readAt ?? 0) > listedAt) continue;
      this.known.delete(tile);
      this.tracked.delete(tile);
    }
  }

  setStored(tile: string, stored: StoredStats, readAt = performance.now()): void {
    const entry = this.entry(tile);
    // Ignore stale statistics: the periodic refresh may have read the store just before an update.
    if (!entry || readAt < entry.readAt) return;
    Object.assign(entry, { newest: stored.newest, readAt, stored: storedSamples(stored) });
  }

  updated(outcome: Outcome): void {
    const entry = this.entry(outcome.tile);
    if (entry) entry.update = updateSamples(outcome);
    this.setStored(outcome.tile, outcome);
  }

  setPartition(tile: string, partition: number): void {
    const entry = this.tracked.get(tile);
    if (entry) entry.partition = partition;
  }

  /** Forget the updates of tiles that another instance now serves, since it will report later ones. */
  own(partitions: number[]): void {
    for (const entry of this.tracked.values()) {
      if (entry.partition !== undefined && !partitions.includes(entry.partition)) entry.update = [];
    }
  }

  /** Bring the gauges up to date for a scrape. A value that an update did not measure has no series. */
  collect(): void {
    this.instruments.tiles.set(this.known.size);
    for (const name of TILE_METRICS) this.instruments[name].reset();
    for (const [tile, { newest, stored, update }] of this.tracked) {
      const age: Sample = ['tile_newest_composite_age_seconds', (Date.now() - Date.parse(newest ?? '')) / 1000];
      for (const [name, value, labels] of [age, ...stored, ...update]) {
        if (Number.isFinite(value)) this.instruments[name].set({ tile, ...labels }, value);
      }
    }
  }

  private entry(tile: string): Tracked | undefined {
    this.known.add(tile);
    if (!this.tracked.has(tile) && this.tracked.size < this.limit)
      this.tracked.set(tile, { readAt: 0, stored: [], update: [] });
    return this.tracked.get(tile);
  }
}

function storedSamples({ alerts, condition }: StoredStats): Sample[] {
  const groups = ALERT_KINDS.flatMap((kind) => ['provisional', 'confirmed'].map((status) => ({ kind, status })));
  const counts = groups.flatMap((labels): Sample[] => {
    const open = alerts.filter(({ kind, status }) => kind === labels.kind && status === labels.status);
    return [
      ['tile_alerts', open.length, labels],
      ['tile_alert_area_hectares', open.reduce((sum, { hectares }) => sum + (hectares ?? 0), 0), labels],
    ];
  });
  return [...counts, ['tile_anomalously_low_ratio', condition.low / condition.judged]];
}

function updateSamples({ method, solver, withheld, cells }: Outcome): Sample[] {
  const byMode = (name: TileMetric, sums: number[] = [], modes: string[]): Sample[] =>
    sums.map((sum, at) => [name, sum / solver.patches, { method, mode: modes[at] }]);
  return [
    ['tile_last_update_timestamp_seconds', Date.now() / 1000],
    ['tile_gap_ratio', cells.filled / (cells.observed + cells.filled)],
    ['tile_withheld_mae', withheld.absoluteSum / withheld.count, { method }],
    ['tile_withheld_rmse', Math.sqrt(withheld.squareSum / withheld.count), { method }],
    ['tile_withheld_bias', withheld.sum / withheld.count, { method }],
    ['tile_solver_iterations', solver.iterationSum / solver.patches, { method }],
    ['tile_solver_final_change', solver.largestChange, { method }],
    ['tile_solver_unconverged_patches', solver.unconverged, { method }],
    ['tile_solver_relative_error', (solver.relativeErrorSum ?? NaN) / solver.patches, { method }],
    ...byMode('tile_solver_mode_weight', solver.weightSums, ['pixel', 'season', 'year']),
    ...byMode('tile_solver_rank', solver.rankSums, ['time', 'row', 'column']),
  ];
}
