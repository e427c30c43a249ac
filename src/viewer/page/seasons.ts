import { toDay } from '../../raster/calendar.js';
import type { ZoneRow } from '../../zones/types.js';

const YEAR = 365.25;
/** A season is shown as the nine months up to a date and the three after it, so it need not fit a calendar year. */
const DAYS_BEFORE = 274;
const DAYS_AFTER = 91;
const STEP_DAYS = 2;
/** A longer stretch without a value is a gap, and not bridged. */
const MAX_GAP_DAYS = 50;

/** A day since 1970, and the value then. Null is a gap. */
export type Sample = [day: number, value: number | null];

export interface Seasons {
  span: [from: number, to: number];
  /** How many earlier years have the last row's time of year. */
  years: number;
  current: Sample[];
  /** Of the earlier years, each moved forward to lie over this one. */
  last: Sample[];
  least: Sample[];
  median: Sample[];
  most: Sample[];
}

/** The rows' values, with a gap wherever two lie far apart. */
export function samplesOf(rows: readonly ZoneRow[], field: 'value' | 'vci' | 'vci3m'): Sample[] {
  return rows.flatMap((row, at): Sample[] => {
    const day = toDay(row.date);
    const gap: Sample[] = at > 0 && day - toDay(rows[at - 1].date) > MAX_GAP_DAYS ? [[day - 1, null]] : [];
    return [...gap, [day, row[field]]];
  });
}

function valueOn(samples: Sample[], day: number): number | null {
  const next = samples.findIndex(([each]) => each >= day);
  if (next < 0) return null;
  const [[from, before], [to, after]] = [samples[next - 1] ?? [0, null], samples[next]];
  if (to === day) return after;
  return before === null || after === null ? null : before + ((after - before) * (day - from)) / (to - from);
}

/** The season that the last row ends, against the same days of every earlier year. `rows` must not be empty. */
export function compareSeasons(rows: readonly ZoneRow[]): Seasons {
  const samples = samplesOf(rows, 'value');
  const today = samples.at(-1)![0];
  const span: Seasons['span'] = [today - DAYS_BEFORE, today + DAYS_AFTER];
  const days = Array.from({ length: Math.ceil(365 / STEP_DAYS) }, (_, at) => span[0] + at * STEP_DAYS);
  const earlier = Array.from({ length: Math.floor((span[1] - samples[0][0]) / YEAR) }, (_, back) =>
    days.map((day) => valueOn(samples, day - Math.round((back + 1) * YEAR))),
  );
  const sorted = days.map((_, at) => earlier.flatMap((year) => year[at] ?? []).sort((a, b) => a - b));
  const quantile = (share: number): Sample[] =>
    sorted.map((values, at) => {
      const rank = share * (values.length - 1);
      return [days[at], values.length > 0 ? (values[Math.floor(rank)] + values[Math.ceil(rank)]) / 2 : null];
    });
  return {
    span,
    years: sorted[DAYS_BEFORE / STEP_DAYS].length,
    current: samples.filter(([day]) => day >= span[0]),
    last: days.map((day, at) => [day, earlier[0]?.[at] ?? null]),
    least: quantile(0),
    median: quantile(0.5),
    most: quantile(1),
  };
}
