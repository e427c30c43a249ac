import { textCell } from '../points/csv.js';
import type { Outlook, ZoneInfo, ZoneRow } from '../zones/types.js';

type Cell = string | number | null;

const ROW_COLUMNS: Record<string, (row: ZoneRow) => Cell> = {
  date: (row) => row.date,
  value: (row) => row.value,
  vci: (row) => row.vci,
  vci3m: (row) => row.vci3m,
  percent_of_median: (row) => row.percentOfMedian,
  z: (row) => row.z,
  class: (row) => row.class,
  observed_share: (row) => row.observedShare,
  critical_share: (row) => row.criticalShare,
  filled_vci: (row) => row.filledVci,
  alert_hectares: (row) => row.alertHectares,
  confirmed_hectares: (row) => row.confirmedHectares,
  hectares: (row) => row.hectares,
  covered_share: (row) => row.coveredShare,
  baseline: (row) => row.baseline?.join('-') ?? null,
  baseline_years: (row) => row.baselineYears,
  reason: (row) => row.reason,
};
const STEP_COLUMNS =
  'ahead,date,vci3m,low,high,drought_chance,past_forecasts,past_rmse,past_persistence_rmse,past_coverage';

export const ROWS_HEADER = `zone,${Object.keys(ROW_COLUMNS).join()},zone_id\n`;
export const OUTLOOK_HEADER = `zone,from,${STEP_COLUMNS},reason,zone_id\n`;

const line = ({ id, label }: ZoneInfo, cells: Cell[]): string =>
  `${[label, ...cells, id].map((cell) => (typeof cell === 'string' ? textCell(cell) : cell)).join()}\n`;

export const rowLines = (zone: ZoneInfo, rows: ZoneRow[]): string =>
  rows
    .map((row) =>
      line(
        zone,
        Object.values(ROW_COLUMNS).map((cell) => cell(row)),
      ),
    )
    .join('');

export function outlookLines(zone: ZoneInfo, { from, steps, reason }: Outlook): string {
  if (steps.length === 0) return line(zone, [from, ...STEP_COLUMNS.split(',').map(() => null), reason]);
  const lines = steps.map(({ ahead, date, vci3m, low, high, droughtChance, skill }) =>
    line(zone, [
      from,
      ahead,
      date,
      vci3m,
      low,
      high,
      droughtChance,
      skill.forecasts,
      skill.rmse,
      skill.persistenceRmse,
      skill.coverage,
      '',
    ]),
  );
  return lines.join('');
}
