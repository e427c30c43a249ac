import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf, VerdureError } from '../../errors.js';
import type { IsoDate } from '../../raster/calendar.js';
import { isFile, resolveAllowedPath } from '../access.js';
import type { DiscoverOptions } from '../options.js';
import { AmbiguousDates, isDate, parseDates } from '../text/dates.js';
import { readText } from '../text/read.js';
import { parseTable, type Row } from '../text/table.js';

export interface DatesFile {
  label: string;
  /** Each date, with the other cells of its row: one of them may name the file or number the band. */
  entries: { date: IsoDate; cells: string[] }[];
  /** The column that numbers the bands, if one does. */
  bandColumn: number;
}

const MAX_BYTES = 8 * 2 ** 20;
const MAX_NEIGHBOURS = 20;
const DATE_HEADER = /date|time|fecha|datum|^data$|^dia$|start/i;

/** Pick the date column. Prefer one with a date-like header, then one of plain dates over one of file names. */
function dateColumn(header: string[], rows: Row[]): number {
  const scores = rows[0].cells.map((_, column) => {
    const headed = DATE_HEADER.test(header[column] ?? '');
    const cells = rows.slice(0, 50).map((row) => row.cells[column] ?? '');
    if (cells.filter((cell) => isDate(cell, true)).length < cells.length / 2) return 0;
    return (headed ? 4 : 0) + (isDate(cells[0]) ? 2 : 1) + (/[a-z]{3}.*[._]/i.test(cells[0]) ? 0 : 0.5);
  });
  // If no column holds dates, the error should be about the one that is meant to.
  const best = scores.reduce((most, score) => Math.max(most, score), 0);
  return best > 0 ? scores.indexOf(best) : header.findIndex((name) => DATE_HEADER.test(name));
}

/** Read a dates file: one date per line, a column of a table, or all dates on one line. */
export async function readDatesFile(label: string, options: DiscoverOptions): Promise<DatesFile> {
  const table = parseTable(readText(await resolveAllowedPath(label, options), label, MAX_BYTES), label);
  let { header, rows } = table;
  // `parseTable` does not see months without a day as data, so it takes the first one for a header. Undo that.
  const areMonths = [header, rows[0]?.cells ?? []].every(
    (cells) => isDate(cells.join(), true) && !isDate(cells.join()),
  );
  if (areMonths) [header, rows] = [[], [{ line: rows[0].line - 1, cells: header }, ...rows]];
  rows = rows.slice(0, rows.findLastIndex(({ cells }) => /\d/.test(cells.join())) + 1);
  if (rows.length === 0) throw new VerdureError('INPUT', `${label} holds no dates. Write one a line, as YYYY-MM-DD.`);
  if (rows.length === 1 && rows[0].cells.filter((cell) => isDate(cell)).length > 2) {
    rows = rows[0].cells.filter(Boolean).map((cell) => ({ line: rows[0].line, cells: [cell] }));
    header = [];
  }
  // R leaves the column of row names without a header.
  if (header.length > 0 && header.length === rows[0].cells.length - 1) header = ['', ...header];
  const column = rows[0].cells.length > 1 ? dateColumn(header, rows) : 0;
  if (column < 0) throw new VerdureError('INPUT', `${label} has no column of dates. Write them as YYYY-MM-DD.`);
  const dates = parseDates(
    rows.map(({ cells }) => cells[column] ?? ''),
    { where: (at) => `${label} line ${rows[at].line}`, order: options.dateOrder, serials: true },
  );
  const entries = rows.map(({ cells }, at) => ({ date: dates[at], cells }));
  return { label, entries, bandColumn: header.findIndex((name) => /^(band|layer)/i.test(name)) };
}

/** The dates in band order. */
export function datesInOrder({ entries, bandColumn }: DatesFile): IsoDate[] {
  const numbers = entries.map(({ cells }) => Number(cells[bandColumn]));
  const numbered = numbers.every(Number.isInteger) && new Set(numbers).size === entries.length;
  const order = entries.map((_, at) => at).sort((a, b) => (numbered ? numbers[a] - numbers[b] : 0));
  return order.map((at) => entries[at].date);
}

/**
 * Find the text file beside a stack that lists `count` dates. A file with the stack's own name wins. Otherwise, all the
 * files of that length must agree.
 */
export async function findDatesBeside(stack: string, count: number, options: DiscoverOptions) {
  const folder = dirname(stack);
  const paths = readdirSync(await resolveAllowedPath(folder, options))
    .filter((name) => /^[^.].*\.(csv|tsv|txt|dates)$/i.test(name))
    .map((name) => join(folder, name))
    .filter((path) => isFile(path) && statSync(path).size <= 300 * count + 4096);
  const stemOf = (path: string): string => basename(path).replace(/(\.tiff?)?\.\w+$/i, '');
  const sameName = paths.filter((path) => stemOf(path) === stemOf(stack));
  const fitting: DatesFile[] = [];
  for (const path of [...new Set([...sameName, ...paths])].slice(0, MAX_NEIGHBOURS)) {
    const file = await readDatesFile(path, options).catch((error: unknown) => {
      // Most text files beside a stack are not dates files, so ignore their errors. One whose only fault is an
      // ambiguous date order probably is one, so report that.
      if (codeOf(error) !== 'INPUT' || error instanceof AmbiguousDates) throw error;
    });
    if (file?.entries.length !== count) continue;
    if (sameName.includes(path)) return file;
    fitting.push(file);
  }
  return new Set(fitting.map((file) => datesInOrder(file).join())).size === 1 ? fitting[0] : undefined;
}
