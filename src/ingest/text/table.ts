import { parse } from 'csv-parse/sync';
import { messageOf, VerdureError } from '../../errors.js';
import { isDate } from './dates.js';
import { parseNumber } from './numbers.js';

export interface Row {
  /** Counted from 1, as an editor does. */
  line: number;
  /** Trimmed. There may be fewer or more than the header has. */
  cells: string[];
}

export interface Table {
  /** Empty when the table has no header. */
  header: string[];
  rows: Row[];
  delimiter: string;
}

/** In order of preference. Tabs, semicolons and bars come before commas, since their files may have decimal commas. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const TRIAL_CHARACTERS = 16_000;
/** A line that starts with #, unless that is a spreadsheet's error. */
const COMMENT = /^#(?!N\/A|NV\b|[A-Z/0]+[!?]).*/gm;
const TRIAL_ROWS = 300;
const COLUMN_NAME = /^(\S*(date|time|ndvi|evi)\S*|fecha|datum|data|band|site|id)$/i;

function split(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  parse(delimiter === ' ' ? text.replace(/[ \t]+/g, ' ').replace(/^ | $/gm, '') : text, {
    delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    ltrim: delimiter !== '\t' && delimiter !== ' ',
    on_record(record: string[], { lines }) {
      const cells = record.map((cell) => cell.trim().replace(/^="(.*)"$/, '$1'));
      if (cells.some(Boolean)) rows.push({ line: lines, cells });
      return null;
    },
  });
  return rows;
}

/** Whether a cell is wholly a number or a date, unlike a title that mentions one. */
function kindOf(cell: string): 'number' | 'date' | undefined {
  if (parseNumber(cell) !== undefined) return 'number';
  return isDate(cell) && !/[a-z]{2}\S*\s+\S*\d{4}[-/.]?\d|^[a-z ]+:/i.test(cell) ? 'date' : undefined;
}

const filled = ({ cells }: Row): number => cells.filter(Boolean).length;

/** The most frequent value and its count. The last one wins a tie. */
function commonest<Value>(values: Value[]): [Value | undefined, number] {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reverse().sort((a, b) => b[1] - a[1])[0] ?? [undefined, 0];
}

/**
 * Score a delimiter: the number of rows that it splits into the usual number of cells. The score is 0 if it separates
 * no number or date in most rows.
 */
function scoreDelimiter(trial: string, delimiter: string): number {
  let rows: Row[];
  try {
    rows = split(trial, delimiter);
  } catch {
    return 0;
  }
  const cut = rows.filter(({ cells }) => cells.length > 1 && cells.some(kindOf));
  // "18 Feb 2000", "Feb 18, 2000" and "Feb 2000" are one cell.
  const isMonth = (text: string): boolean => /^\p{L}+\.?, \d{4}$/u.test(text) && isDate(text, true);
  const isOneDate = ({ cells }: Row): boolean =>
    !cells.some((cell) => isDate(cell)) && (!!kindOf(cells.join(', ')) || isMonth(cells.join(', ')));
  const kept = ' ,'.includes(delimiter) ? cut.filter((row) => !isOneDate(row)) : cut;
  const withDigits = rows.filter(({ cells }) => cells.some((cell) => /\d/.test(cell)));
  if (kept.length === 0 || kept.length < withDigits.length / 2) return 0;
  const [width] = commonest(kept.map(({ cells }) => cells.length));
  return rows.filter(({ cells }) => cells.length === width).length;
}

function detectDelimiter(text: string): string {
  const start = text.length > TRIAL_CHARACTERS ? text.slice(0, text.lastIndexOf('\n', TRIAL_CHARACTERS) + 1) : text;
  // The trial may end inside a quoted cell.
  const trial = start.replace(/"[^"]*("|$)/g, (quoted) => (quoted.includes('\n') ? '' : quoted));
  const fits = DELIMITERS.map((delimiter) => scoreDelimiter(trial, delimiter));
  const best = Math.max(...fits.slice(0, -1));
  return DELIMITERS[best > 0 || fits.at(-1) === 0 ? fits.indexOf(best) : DELIMITERS.length - 1];
}

/** The column and kind of a row's first number or date. This tells a title such as "Exported,2024-05-01" from data. */
function shapeOf({ cells }: Row): string | undefined {
  const column = cells.findIndex(kindOf);
  return column < 0 ? undefined : `${column} ${kindOf(cells[column])}`;
}

/** Pick the row of column names from the text rows above the data, which may also be titles or units. */
function headerAmong(above: Row[], width: number): Row | undefined {
  const worded = above.filter((row) => !shapeOf(row) && !row.cells.some((cell) => /^(na|nan|null)$/i.test(cell)));
  const score = (row: Row): number => 2 * filled(row) + Number(row.cells.some((cell) => COLUMN_NAME.test(cell)));
  const wide = worded.filter((row) => filled(row) >= width - 1);
  return wide.toReversed().sort((a, b) => score(b) - score(a))[0];
}

/** Parse a table with any delimiter. Empty rows and # comments may be anywhere, and titles may precede the header. */
export function parseTable(text: string, label: string): Table {
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const body = (declared ? text.slice(declared[0].length - 1) : text).replace(COMMENT, '');
  const delimiter = declared?.[1] ?? detectDelimiter(body);
  let rows: Row[];
  try {
    rows = split(body, delimiter);
  } catch (cause) {
    const detail = messageOf(cause).replace(/\s+/g, ' ').slice(0, 120);
    throw new VerdureError('INPUT', `${label} is not a table (${detail}). Save it again as CSV.`, { cause });
  }
  const top = rows.slice(0, TRIAL_ROWS);
  const shapes = top.map(shapeOf);
  const [usual] = commonest(shapes.filter(Boolean));
  if (!usual) return { header: rows[0]?.cells ?? [], rows: rows.slice(1), delimiter };
  const start = shapes.indexOf(usual);
  const [width = 1] = commonest(top.filter((_, at) => shapes[at] === usual).map(filled));
  const header = headerAmong(rows.slice(0, start), width);
  const below = header ? rows.indexOf(header) + 1 : rows.findIndex((row, at) => shapes[at] && filled(row) >= width);
  const names = header?.cells.join();
  // Under the names there may be a row of units, and files that were joined repeat their header.
  const data = rows.filter((row, at) => at >= below && (at >= start || shapes[at]) && row.cells.join() !== names);
  // NumPy writes the header as a comment.
  const comment = text.split('\n', data[0].line - 1).findLast((line) => line.startsWith('#'));
  const commented = comment?.slice(1).trim().split(delimiter) ?? [];
  const fallback = commented.length === data[0].cells.length ? commented.map((name) => name.trim()) : [];
  return { header: header?.cells ?? fallback, rows: data, delimiter };
}
