import { DROUGHT_CLASSES, type DroughtClass, type ZoneRow, type ZoneStatus } from '../../zones/types.js';
import type { Instruments } from './instruments.js';
import type { MetricName } from './table.js';

const OUTCOMES = ['done', 'failed'] as const;
/** In characters. */
const MAX_LABEL = 80;

const FIGURES = {
  zone_value: (row) => row.value,
  zone_vci: (row) => row.vci,
  zone_vci3m: (row) => row.vci3m,
  zone_percent_of_median: (row) => row.percentOfMedian,
  zone_z_score: (row) => row.z,
  zone_class: (row) => row.class && DROUGHT_CLASSES.indexOf(row.class) + 1,
  zone_observed_ratio: (row) => row.observedShare,
  zone_critical_ratio: (row) => row.criticalShare,
  zone_alert_area_hectares: (row) => row.alertHectares,
  zone_newest_composite_age_seconds: (row) => (Date.now() - Date.parse(row.date)) / 1000,
} satisfies Partial<Record<MetricName, (row: ZoneRow) => number | null>>;

/** A zone's label on one line, and of bounded length. `zone_id` keeps apart two that then read the same. */
function labelValue(label: string): string {
  const characters = [...label.replace(/\p{Cc}/gu, ' ')];
  return characters.length > MAX_LABEL ? `${characters.slice(0, MAX_LABEL - 1).join('')}…` : characters.join('');
}

/** The series of zones. All zones are counted by class; the first `limit` that have figures get series of their own. */
export class ZoneSeries {
  private stored: { zones?: ZoneStatus[]; readAt: number } = { readAt: 0 };

  constructor(
    private readonly instruments: Instruments,
    private readonly limit: number,
  ) {
    for (const name of DROUGHT_CLASSES) instruments.class_changes_total.inc({ class: name }, 0);
    for (const outcome of OUTCOMES) instruments.zone_rounds_total.inc({ outcome }, 0);
  }

  /** `readAt` is when the read began, in milliseconds since 1970. A read that a later one has overtaken is ignored. */
  setStored(zones: ZoneStatus[] | undefined, readAt: number): void {
    if (readAt >= this.stored.readAt) this.stored = { zones, readAt };
  }

  classAnnounced(to: DroughtClass): void {
    this.instruments.class_changes_total.inc({ class: to });
  }

  roundEnded(outcome: (typeof OUTCOMES)[number]): void {
    this.instruments.zone_rounds_total.inc({ outcome });
  }

  /** Bring the gauges up to date for a scrape. A figure that cannot be given has no series. */
  collect(): void {
    const { instruments } = this;
    const { zones, readAt } = this.stored;
    instruments.zones_read_timestamp_seconds.set(readAt / 1000);
    instruments.zones.reset();
    for (const name of zones ? [...DROUGHT_CLASSES, 'none'] : []) {
      instruments.zones.set({ class: name }, zones!.filter(({ latest }) => (latest?.class ?? 'none') === name).length);
    }
    const shown = (zones ?? []).filter(({ latest }) => latest).slice(0, this.limit);
    const labels = shown.map(({ id, label }) => ({ zone_id: id, zone: labelValue(label) }));
    for (const name of Object.keys(FIGURES) as (keyof typeof FIGURES)[]) {
      instruments[name].reset();
      for (const [at, { latest }] of shown.entries()) {
        const value = FIGURES[name](latest!);
        if (value !== null) instruments[name].set(labels[at], value);
      }
    }
  }
}
