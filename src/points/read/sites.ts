import { findColumn } from './choose.js';
import { joined, type Column } from './column.js';
import { UNDATED } from './dates.js';
import * as names from './names.js';
import { NONE, type PointOptions } from './options.js';
import type { Sheet } from './sheet.js';

const DAYS = 2 ** 16;

/** Join columns into one that names each row's site. Coordinates are prefixed with their column's name. */
export function siteNames(columns: readonly Column[]): Column {
  const isCoordinate = ({ name }: Column): boolean => names.isLatitudeName(name) || names.isLongitudeName(name);
  const labelled = columns.map((column) =>
    isCoordinate(column) ? { ...column, texts: column.texts.map((text) => `${column.name} ${text}`) } : column,
  );
  return joined(labelled, ' / ');
}

/** Count the rows that give a different value for a site and day seen before. */
function countClashes(columns: Column[], days: Int32Array, values: Column): number {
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

/** Whether a column's texts recur on different days, as site names do. A row number or an image id does not. */
function spansDays({ codes, texts }: Column, days: Int32Array): boolean {
  const first: number[] = [];
  const spanning = new Set<number>();
  codes.forEach((code, row) => (first[code] ??= days[row]) !== days[row] && spanning.add(code));
  return spanning.size > texts.length / 10 || days.every((day) => day === days[0]);
}

/**
 * Choose the columns that identify a site. Start with the one named as a site, then add any needed to separate two
 * values of one day, such as AppEEARS's category, the coordinates, or a name in another language.
 */
export function findSiteColumns(sheet: Sheet, free: Column[], days: Int32Array, values: Column, options: PointOptions) {
  if (options.siteColumn?.includes(NONE)) return [];
  if (options.siteColumn) return options.siteColumn.map((name) => findColumn(sheet, name, '--site-column'));
  const having = (is: (name: string) => boolean): Column[] =>
    free.filter((column) => is(column.name) && spansDays(column, days));
  const named = having((name) => names.siteRank(name) >= 0);
  named.sort((a, b) => names.siteRank(a.name) - names.siteRank(b.name));
  const chosen = named.filter(({ texts }) => texts.some(Boolean)).slice(0, 1);
  let clashes = countClashes(chosen, days, values);
  const addIf = (more: Column[], maxLeft: number): void => {
    if (clashes === 0 || !more.some(({ texts }) => texts.length > 1)) return;
    const left = countClashes([...chosen, ...more], days, values);
    if (left > maxLeft) return;
    chosen.push(...more);
    clashes = left;
  };

  for (const column of [...named, ...having(names.isGroupName)]) addIf([column], clashes - 1);
  addIf([...having(names.isLatitudeName), ...having(names.isLongitudeName)], clashes - 1);
  const sitesPerDay = days.length / new Set(days).size;
  for (const column of free) {
    const { name, texts } = column;
    const isOther = names.isSourceName(name) || names.hasOtherRole(name) || names.layerOf(name);
    if (clashes < days.length / 10 || isOther || texts.length > 3 * sitesPerDay) continue;
    if (spansDays(column, days)) addIf([column], clashes / 10);
  }
  return chosen;
}
