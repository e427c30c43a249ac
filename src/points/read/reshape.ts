// Tables of other shapes, turned into one row for each site and date.
import { dateInName } from '../../ingest/names/dates.js';
import { isDate } from '../../ingest/text/dates.js';
import { groupBy } from '../../util/collections.js';
import { cellOf, columnOf, joined, type Column } from './column.js';
import { isLayerColumnName, isValueName, layerOf, siteRank } from './names.js';
import type { Sheet } from './sheet.js';

const MIN_DATES = 3;
const isIndexName = (name: string): boolean => ['ndvi', 'evi'].includes(layerOf(name) ?? '');

/** Reshape a wide table: a row for each site, and columns such as "2000_02_18_NDVI" or "X2000.02.18". */
function fromDatesAcross(sheet: Sheet): Sheet | undefined {
  const dated = sheet.columns.flatMap((column) => {
    const found = dateInName(column.name);
    if (found?.date) return { column, date: found.date, layer: column.name.replace(found.text, '') };
    return isDate(column.name) ? { column, date: column.name, layer: '' } : [];
  });
  const dates = [...new Set(dated.map(({ date }) => date))];
  if (dates.length < MIN_DATES) return undefined;

  const sites = sheet.lines.length;
  const rows = sites * dates.length;
  const [siteOf, dateOf] = [(row: number) => Math.floor(row / dates.length), (row: number) => row % dates.length];
  const layers = [...groupBy(dated, ({ layer }) => layerOf(layer)).values()].map((layerColumns) => {
    const byDate = new Map(layerColumns.map(({ date, column }) => [date, column]));
    const name = layerOf(layerColumns[0].layer) ? layerColumns[0].layer.replace(/^[\W_]+|[\W_]+$/g, '') : 'value';
    return columnOf(name, rows, (row) => {
      const column = byDate.get(dates[dateOf(row)]);
      return column ? cellOf(column, siteOf(row)) : '';
    });
  });
  const taken = new Set(dated.map(({ column }) => column));
  const others = sheet.columns.filter((column) => !taken.has(column));
  // Each row is a site, whether or not a column names it.
  const naming = others.filter(({ texts }) => texts.length === sites);
  const names = naming.find(({ name }) => siteRank(name) >= 0) ?? naming.at(0);
  const site = columnOf('site', rows, (row) => (names ? cellOf(names, siteOf(row)) : `row ${siteOf(row) + 1}`));
  const repeated = others.map((column) => ({
    ...column,
    codes: Int32Array.from({ length: rows }, (_, row) => column.codes[siteOf(row)]),
  }));
  const isNamed = names && siteRank(names.name) >= 0;
  return {
    label: sheet.label,
    columns: [...(isNamed ? [] : [site]), ...repeated, columnOf('date', rows, (row) => dates[dateOf(row)]), ...layers],
    lines: Int32Array.from({ length: rows }, (_, row) => sheet.lines[siteOf(row)]),
  };
}

/** Whether each text of `by` always comes with the same text of `column`, as a band does with its units. */
function isDeterminedBy(column: Column, by: Column): boolean {
  const met: number[] = [];
  return by.codes.every((code, row) => (met[code] ??= column.codes[row]) === column.codes[row]);
}

/**
 * Reshape a long table, as MODISTools writes it: a row for each layer, with one column for its name and one for its
 * value.
 */
function fromLayersDown(sheet: Sheet): Sheet | undefined {
  const layer = sheet.columns.find(
    ({ name, texts }) => isLayerColumnName(name) && texts.length <= 50 && texts.some(isIndexName),
  );
  const value = sheet.columns.find(({ name }) => isValueName(name));
  if (!layer || !value) return undefined;
  const others = sheet.columns.filter((column) => column !== layer && column !== value);
  const isRowName = ({ texts }: Column): boolean => layer.texts.length > 1 && texts.length === sheet.lines.length;
  const keys = others.filter((column) => !isDeterminedBy(column, layer) && !isRowName(column));
  if (keys.length === 0) return undefined;

  const { codes, texts } = joined(keys, '\0');
  const sources = layer.texts.map(() => new Int32Array(texts.length).fill(-1));
  const first = new Int32Array(texts.length);
  for (let row = codes.length - 1; row >= 0; row--) sources[layer.codes[row]][codes[row]] = first[codes[row]] = row;
  const kept = others.filter((column) => keys.includes(column) || column.texts.length === 1);
  const gather = (name: string, column: Column, rows: Int32Array): Column =>
    columnOf(name, rows.length, (at) => (rows[at] < 0 ? '' : cellOf(column, rows[at])));
  return {
    label: sheet.label,
    columns: [
      ...kept.map((column) => gather(column.name, column, first)),
      ...layer.texts.map((name, at) => gather(name, value, sources[at])),
    ],
    lines: first.map((row) => sheet.lines[row]),
  };
}

export const reshape = (sheet: Sheet): Sheet => fromDatesAcross(sheet) ?? fromLayersDown(sheet) ?? sheet;
