import type { Alert } from '../monitoring/alert.js';
import { BANDS } from '../raster/bands.js';
import { fromDay } from '../raster/calendar.js';
import { NODATA, SCALE } from '../raster/cube.js';
import type { Series } from './read/series.js';
import type { PointResult } from './reconstruct.js';

/** A screened observation needs no column of its own, since `input` shows it. */
const COLUMNS = BANDS.filter(({ name }) => name !== 'screened');
const ALERT_COLUMNS = 'kind,status,onset,confirmed_on,closed_on,magnitude,confidence';

/**
 * Escape a user's text as one CSV cell. An apostrophe goes before anything that a spreadsheet would run as a formula.
 */
export function textCell(text: string): string {
  const safe = /^\s*[=+\-@]|^[\t\r]/.test(text) && !/^-\d+(\.\d+)?$/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]|^[\s#]|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

const numberCell = (stored: number, divisor: number): string => (stored === NODATA ? '' : String(stored / divisor));

const dates = new Map<number, string>([[0, '']]);
const dateCell = (day: number): string => dates.get(day) ?? dates.set(day, fromDay(day)).get(day)!;

/** The header lines of the series and alerts files. `keys` are the names of the leading columns. */
export function headersOf(keys: string[], isReplay: boolean): { series: string; alerts: string } {
  const series = [
    ...keys,
    'date',
    ...COLUMNS.map(({ name }) => name),
    ...(isReplay ? ['revised'] : []),
    'input',
    'input_date',
  ];
  return { series: `${series.join()}\n`, alerts: `${keys.join()},${ALERT_COLUMNS}\n` };
}

export function seriesRows(keys: string[], { cube, input, inputDays }: Series, result: PointResult): string {
  const start = keys.map(textCell).join();
  let rows = '';
  for (let t = result.first; t < cube.days.length; t++) {
    rows += `${start},${dateCell(cube.days[t])}`;
    for (const { name, scale } of COLUMNS) rows += `,${numberCell(result.bands[name][t], Math.round(1 / scale))}`;
    if (result.revised) rows += `,${numberCell(result.revised[t], SCALE)}`;
    rows += `,${numberCell(input[t], SCALE)},${dateCell(inputDays[t])}\n`;
  }
  return rows;
}

export function alertRows(keys: string[], alerts: readonly Alert[]): string {
  const cellsOf = ({ kind, status, onset, confirmedOn, closedOn, magnitude, confidence }: Alert) => [
    ...keys.map(textCell),
    kind,
    status,
    onset,
    confirmedOn,
    closedOn,
    magnitude,
    confidence,
  ];
  return alerts.map((alert) => `${cellsOf(alert).join()}\n`).join('');
}
