import { VerdureError } from '../../errors.js';
import { isDate } from '../../ingest/text/dates.js';
import { parseTable, type Row, type Table } from '../../ingest/text/table.js';
import { ColumnBuilder, type Column } from './column.js';
import { isDateName } from './names.js';

/** A table, column by column. */
export interface Sheet {
  label: string;
  columns: Column[];
  /** Each row's line in the file. */
  lines: Int32Array;
}

/** Thrown when a file holds no point series. Such a file is skipped if it was found in a folder. */
export class NoSeries extends VerdureError {
  constructor(message: string) {
    super('INPUT', message);
  }
}

const MAX_LINES = 10_000_000;
const MAX_COLUMNS = 20_000;
const MAX_CELLS = 120_000_000;
/** How many lines are used to detect the delimiter and the header. */
const HEAD_LINES = 320;
const PART_CHARACTERS = 2 ** 22;
const LONG_LINE = 4000;

export const quoted = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

/** The file, line and column where a text first appears, for the start of a message. */
export const whereIs = ({ label, lines }: Sheet, { name, codes }: Column, code: number): string =>
  `${label} line ${lines[codes.indexOf(code)]}, column ${quoted(name)}`;

function countOf(letter: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(letter); at >= 0; at = text.indexOf(letter, at + 1)) count++;
  return count;
}

/**
 * Find the first line end at or after `least` that is not inside quotes. A quote still open after 1000 lines is
 * ignored.
 */
function partEnd(text: string, start: number, least: number): number {
  const lineEnd = (from: number): number => text.indexOf('\n', from) + 1 || text.length;
  let end = lineEnd(least);
  let quotes = countOf('"', text.slice(start, end));
  for (let tries = 0; quotes % 2 === 1 && tries < 1000; tries++) {
    quotes += countOf('"', text.slice(end, (end = lineEnd(end))));
  }
  return quotes % 2 === 0 ? end : lineEnd(least);
}

/**
 * Parse the first lines of a table. Also returns `head`, the text to put before each later part so that it parses the
 * same way. `parseTable` accepts only words as a header, so a header of dates or site numbers is detected here and
 * replaced by placeholder words.
 */
function readHead(given: string, label: string): { table: Table; head: string; added: number } {
  const lines = given.split('\n');
  // `parseTable` cannot detect the delimiter from a few very long lines, so declare it.
  const long = /^"?sep=/i.test(given) ? undefined : lines.find((line) => line.length > LONG_LINE);
  if (long) lines.unshift(`sep=${['\t', ';', ','].find((mark) => countOf(mark, long) > LONG_LINE / 200) ?? ','}`);
  const read = () => ({ table: parseTable(lines.join('\n'), label), head: lines.join('\n'), added: long ? 1 : 0 });
  const plain = read();
  const { header, rows, delimiter } = plain.table;
  if (header.length > 0 || rows.length === 0) return plain;

  const cellsOf = (line: string): string[] => line.split(delimiter).map((cell) => cell.replace(/^\s*"?|"?\s*$/g, ''));
  const width = rows[0].cells.length;
  const isHeader = (cells: string[]): boolean =>
    cells.length >= width - 1 &&
    (cells.filter((cell) => isDate(cell)).length >= 3 ||
      (cells.some(isDateName) && !cells.some((cell) => isDate(cell))));
  const at = lines.slice(0, rows[0].line).map(cellsOf).findIndex(isHeader);
  if (at < 0) return plain;
  const names = cellsOf(lines[at]);
  lines[at] = names.map(() => 'name').join(delimiter);
  const named = read();
  return { ...named, table: { ...named.table, header: names } };
}

function namesOf({ header, rows: [{ cells }] }: Table): string[] {
  // R leaves the column of row names without a header. A decimal comma also makes a row longer, but not at its start.
  const hasRowNames = header.length > 0 && header.length === cells.length - 1 && cells.at(-1) !== '';
  const names = hasRowNames && !(isDateName(header[0]) && isDate(cells[0])) ? ['', ...header] : header;
  return names.length > 0 ? names : cells.map(() => '');
}

/** Parse a table a part at a time, so that its rows are never all held as text. */
export function readSheet(given: string, label: string): Sheet {
  // Quote a site name such as #3, so that it is not read as a comment.
  const text = given.replace(/^#\d+[a-z]?(?=[,;\t])/gim, '"$&"');
  let headEnd = 0;
  for (let line = 0; line < HEAD_LINES; line++) headEnd = text.indexOf('\n', headEnd) + 1 || text.length;
  headEnd = partEnd(text, 0, headEnd);
  const { table, head, added } = readHead(text.slice(0, headEnd), label);
  if (table.rows.length === 0) throw new NoSeries(`${label} holds no rows of data. Export it again.`);

  const names = namesOf(table);
  const maxRows = countOf('\n', text) + 1;
  if (maxRows > MAX_LINES || names.length > MAX_COLUMNS || maxRows * names.length > MAX_CELLS) {
    const limits = `the limits are ${MAX_LINES} lines, ${MAX_COLUMNS} columns and ${MAX_CELLS} cells`;
    throw new VerdureError('INPUT', `${label} is ${maxRows} lines by ${names.length} columns; ${limits}. Split it.`);
  }
  const builders = names.map((name, at) => new ColumnBuilder(name || `column ${at + 1}`, maxRows));
  const lines = new Int32Array(maxRows);
  let rows = 0;
  const add = ({ line, cells }: Row, shift: number): void => {
    if (cells.length > names.length && cells.slice(names.length).some(Boolean)) {
      const cause = `${label} line ${line + shift} has ${cells.length} cells, but the header has ${names.length}.`;
      throw new NoSeries(`${cause} Put quotes around any cell that holds ${quoted(table.delimiter)}.`);
    }
    lines[rows++] = line + shift;
    builders.forEach((builder, at) => builder.add(cells[at] ?? ''));
  };

  for (const row of table.rows) add(row, -added);
  const headLines = countOf('\n', head);
  for (let start = headEnd, shift = -added; start < text.length;) {
    const part = text.slice(start, (start = partEnd(text, start, start + PART_CHARACTERS)));
    for (const row of parsePart(head, part, label, shift)) if (row.line > headLines) add(row, shift);
    shift += countOf('\n', part);
  }
  return { label, columns: builders.map((builder) => builder.build()), lines: lines.subarray(0, rows) };
}

/** Parse a later part with the head in front of it, so that it gets the same delimiter and header. */
function parsePart(head: string, part: string, label: string, shift: number): Row[] {
  try {
    return parseTable(head + part, label).rows;
  } catch (error) {
    const inFile = (_: string, line: string): string => `at line ${Number(line) + shift}`;
    if (error instanceof VerdureError) error.message = error.message.replace(/at line (\d+)/, inFile);
    throw error;
  }
}
