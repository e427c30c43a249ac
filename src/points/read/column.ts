import { isAbsent, parseNumber } from '../../ingest/text/numbers.js';

/** A dictionary-encoded column: each distinct text is stored once, and so parsed once. */
export interface Column {
  name: string;
  /** The distinct texts, in order of first appearance. */
  texts: string[];
  /** For each row, the index of its text in `texts`. */
  codes: Int32Array;
}

export class ColumnBuilder {
  private readonly known = new Map<string, number>();
  private readonly codes: Int32Array;
  private rows = 0;

  constructor(
    private readonly name: string,
    maxRows: number,
  ) {
    this.codes = new Int32Array(maxRows);
  }

  add(text: string): void {
    let code = this.known.get(text);
    if (code === undefined) this.known.set(text, (code = this.known.size));
    this.codes[this.rows++] = code;
  }

  build(): Column {
    return { name: this.name, texts: [...this.known.keys()], codes: this.codes.subarray(0, this.rows) };
  }
}

export function columnOf(name: string, rows: number, textAt: (row: number) => string): Column {
  const builder = new ColumnBuilder(name, rows);
  for (let row = 0; row < rows; row++) builder.add(textAt(row));
  return builder.build();
}

export const cellOf = ({ texts, codes }: Column, row: number): string => texts[codes[row]];

/** One column whose cells are those of `columns`, joined by `between`. */
export function joined(columns: readonly Column[], between: string): Column {
  if (columns.length === 1) return columns[0];
  const name = columns.map((column) => column.name).join(' and ');
  return columnOf(name, columns[0].codes.length, (row) => columns.map((column) => cellOf(column, row)).join(between));
}

/**
 * Sample the non-empty cells of up to 400 rows from across the column. If all are empty, use its first distinct texts.
 */
export function sampleOf(column: Column): string[] {
  const rows = column.codes.length;
  // Use an irrational step, since a regular one could keep landing on the same site or season.
  const drawn = Array.from({ length: Math.min(rows, 400) }, (_, at) =>
    cellOf(column, rows <= 400 ? at : Math.floor(rows * ((at * Math.SQRT2) % 1))),
  );
  const present = (texts: string[]): string[] => texts.filter((text) => !isAbsent(text));
  return present(drawn).length > 0 ? present(drawn) : present(column.texts.slice(0, 400));
}

/** Whether more than half of `items` pass. */
export const mostly = <Item>(items: readonly Item[], passes: (item: Item) => boolean): boolean =>
  items.filter((item) => passes(item)).length > items.length / 2;

export const isNumeric = (column: Column): boolean =>
  mostly(sampleOf(column), (text) => parseNumber(text) !== undefined);

/** Parse a cell of a column of integers, where the comma in "4,123" can only be a thousands separator. */
export const parseWhole = (text: string): number | undefined =>
  parseNumber(hasThousandsMark(text) ? text.replace(/[.,]/, '') : text);

export const hasThousandsMark = (text: string): boolean => /^[-\u2212]?[1-9]\d?[.,]\d{3}$/.test(text);
