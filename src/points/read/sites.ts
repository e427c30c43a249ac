import { columnGiven } from './choose.js';
import { joined, type Column } from './column.js';
import { UNDATED } from './dates.js';
import * as names from './names.js';
import { NONE, type PointOptions } from './options.js';
import type { Sheet } from './sheet.js';

const DAYS = 2 ** 16;

/** One column that names each row's site. Coordinates keep their names, which tell them apart. */
export function siteNames(columns: readonly Column[]): Column {
  const isCoordinate = ({ name }: Column): boolean => names.isLatitudeName(name) || names.isLongitudeName(name);
  const labelled = columns.map((column) =>
    isCoordinate(column) ? { ...column, texts: column.texts.map((text) => `${column.name} ${text}`) } : column,
  );
  return joined(labelled, ' / ');
}

/** The rows that give another value for a site and day already met. */
function clashesBy(columns: Column[], days: Int32Array, values: Column): number {
  const sites = columns.length > 0 ? joined(columns, '\0').codes : undefined;
  const met = new Map<number, number>();
  let clashes = 0;
  days.forEach((day, row) => {
    if (day === UNDATED) return;
    const key = (sites?.[row] ?? 0) * DAYS + day;
    const earlier = met.get(key);
    if (earlier === undefined) met.set(key, values.codes[row]);
    else if (earlier !== values.codes[row]) clashes++;
  });
  return clashes;
}

/** A row's number, or an image's id, belongs to one day. A site's name comes again on others. */
function spansDays({ codes, texts }: Column, days: Int32Array): boolean {
  const first: number[] = [];
  const spanning = new Set<number>();
  codes.forEach((code, row) => (first[code] ??= days[row]) !== days[row] && spanning.add(code));
  return spanning.size > texts.length / 10 || days.every((day) => day === days[0]);
}

/**
 * The columns that tell sites apart: the one named so, and then any that is needed to keep two values of one day apart,
 * such as AppEEARS's category, the coordinates, or a name in another language.
 */
export function siteColumns(sheet: Sheet, free: Column[], days: Int32Array, values: Column, options: PointOptions) {
  if (options.siteColumn?.includes(NONE)) return [];
  if (options.siteColumn) return options.siteColumn.map((name) => columnGiven(sheet, name, '--site-column'));
  const having = (is: (name: string) => boolean): Column[] =>
    free.filter((column) => is(column.name) && spansDays(column, days));
  const named = having((name) => names.siteRank(name) >= 0);
  named.sort((a, b) => names.siteRank(a.name) - names.siteRank(b.name));
  const chosen = named.filter(({ texts }) => texts.some(Boolean)).slice(0, 1);
  let clashes = clashesBy(chosen, days, values);
  const addIf = (more: Column[], mostLeft: number): void => {
    if (clashes === 0 || !more.some(({ texts }) => texts.length > 1)) return;
    const left = clashesBy([...chosen, ...more], days, values);
    if (left > mostLeft) return;
    chosen.push(...more);
    clashes = left;
  };

  for (const column of [...named, ...having(names.isGroupName)]) addIf([column], clashes - 1);
  addIf([...having(names.isLatitudeName), ...having(names.isLongitudeName)], clashes - 1);
  const sitesADay = days.length / new Set(days).size;
  for (const column of free) {
    const { name, texts } = column;
    const isOther = names.isSourceName(name) || names.isSpokenFor(name) || names.layerOf(name);
    if (clashes < days.length / 10 || isOther || texts.length > 3 * sitesADay) continue;
    if (spansDays(column, days)) addIf([column], clashes / 10);
  }
  return chosen;
}
