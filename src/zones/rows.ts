/** From the sums of a zone's tiles to its figures. */
import { toDay, type IsoDate } from '../raster/calendar.js';
import { SCALE } from '../raster/cube.js';
import { groupBy } from '../util/collections.js';
import { MIN_BASELINE_YEARS } from './baseline.js';
import { Sum, SUMS, type Contribution, type Column } from './sums.js';
import { CLASS_BREAKS, DROUGHT_CLASSES, type DroughtClass, type ZoneRow } from './types.js';

export const VCI3M_DAYS = 90;
/** A tile further behind than this no longer holds back the zones that it shares with others. */
export const MAX_LAG_DAYS = 50;

export const classOf = (vci3m: number): DroughtClass =>
  DROUGHT_CLASSES[CLASS_BREAKS.filter((limit) => vci3m >= limit).length];

export const rounded = (value: number, decimals: number): number =>
  Math.round(value * 10 ** decimals) / 10 ** decimals + 0;

export const emptyRow = (date: IsoDate, reason: string): ZoneRow => ({
  date,
  value: null,
  vci: null,
  filledVci: null,
  vci3m: null,
  percentOfMedian: null,
  z: null,
  class: null,
  observedShare: null,
  criticalShare: null,
  alertHectares: null,
  confirmedHectares: null,
  hectares: 0,
  coveredShare: 0,
  baseline: null,
  baselineYears: 0,
  reason,
});

function whyEmpty(sums: Float64Array, years: number): string {
  if (sums[Sum.weight] === 0) return 'no pixel has a value: all are water, never clear or masked out';
  if (sums[Sum.vciWeight] > 0) return sums[Sum.percentWeight] > 0 ? '' : 'no pixel has a median above 0';
  if (years < MIN_BASELINE_YEARS) {
    return `the baseline is too short: it has this season in ${years} of the ${MIN_BASELINE_YEARS} years needed`;
  }
  return `no pixel has ${MIN_BASELINE_YEARS} baseline values that range over 0.02 or more`;
}

/** The figures of one date, but for those that need earlier dates. */
function rowOf(parts: { tile: Contribution; column: Column }[]): ZoneRow {
  const { date } = parts[0].column;
  if (parts.some(({ tile }) => tile.index !== parts[0].tile.index)) {
    return emptyRow(date, 'its tiles mix NDVI and EVI: choose the tiles of one');
  }
  const sums = new Float64Array(SUMS);
  for (const { tile, column } of parts)
    for (let at = 0; at < SUMS; at++) sums[at] += column.sums[tile.place * SUMS + at];
  const mean = (sum: number, weight: number, decimals: number, unit = 1): number | null =>
    sums[weight] > 0 ? rounded(sums[sum] / sums[weight] / unit, decimals) : null;
  const hectares = (sum: number): number | null => (sums[Sum.weight] > 0 ? rounded(sums[sum], 4) : null);
  const years = parts.map(({ column }) => column.years);
  const usable = years.filter((count) => count >= MIN_BASELINE_YEARS);
  const baselineYears = usable.length > 0 ? Math.min(...usable) : Math.max(...years);
  return {
    date,
    value: mean(Sum.value, Sum.weight, 6, SCALE),
    vci: mean(Sum.vci, Sum.vciWeight, 3),
    filledVci: mean(Sum.filledVci, Sum.vciWeight, 3),
    vci3m: null,
    percentOfMedian: mean(Sum.percent, Sum.percentWeight, 3),
    z: mean(Sum.z, Sum.zWeight, 4),
    class: null,
    observedShare: mean(Sum.observed, Sum.weight, 4),
    criticalShare: mean(Sum.critical, Sum.zWeight, 4),
    alertHectares: hectares(Sum.alert),
    confirmedHectares: hectares(Sum.confirmed),
    hectares: rounded(sums[Sum.weight], 4),
    coveredShare: rounded(
      parts.reduce((share, { tile }) => share + tile.share, 0),
      3,
    ),
    baseline: [
      Math.min(...parts.map(({ tile }) => tile.baseline[0])),
      Math.max(...parts.map(({ tile }) => tile.baseline[1])),
    ],
    baselineYears,
    reason: whyEmpty(sums, baselineYears),
  };
}

/** A row for each date that any of the tiles has, in order. */
export function rowsOf(tiles: readonly Contribution[]): ZoneRow[] {
  // A fixed order of addition gives the same last digit, whoever asks.
  const ordered = tiles.toSorted((a, b) => (a.tile < b.tile ? -1 : 1));
  const byDate = groupBy(
    ordered.flatMap((tile) => tile.columns.map((column) => ({ tile, column }))),
    ({ column }) => column.date,
  );
  const rows = [...byDate.keys()].sort().map((date) => rowOf(byDate.get(date)!));
  const days = rows.map(({ date }) => toDay(date));
  rows.forEach((row, last) => {
    if (row.vci === null) return;
    let [sum, count] = [0, 0];
    for (let at = last; at >= 0 && days[last] - days[at] < VCI3M_DAYS; at--) {
      sum += rows[at].vci ?? 0;
      count += rows[at].vci === null ? 0 : 1;
    }
    row.vci3m = rounded(sum / count, 3);
    row.class = classOf(row.vci3m);
  });
  return rows;
}

/** The newest date that all of a zone's tiles have reached, given the newest of each. Later rows show only a part. */
export function newestShared(newest: readonly IsoDate[]): IsoDate {
  const dates = newest.toSorted();
  return dates.find((date) => toDay(dates.at(-1)!) - toDay(date) <= MAX_LAG_DAYS) ?? '';
}
