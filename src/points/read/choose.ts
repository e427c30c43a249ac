import { VerdureError } from '../../errors.js';
import type { Column } from './column.js';
import { quoted, type Sheet } from './sheet.js';

const NAMES_SHOWN = 12;

/** For a message: "a", "b" and 3 more. */
export function listOf(names: readonly string[], limit = NAMES_SHOWN): string {
  const shown = names.slice(0, limit).map(quoted).join(', ');
  return names.length > limit ? `${shown} and ${names.length - limit} more` : shown;
}

export const namesIn = (columns: readonly Column[]): string[] => columns.map(({ name }) => name);

/** Find the column that a flag names, in any letter case, or numbers from 1. Throws `USAGE` if there is none. */
export function findColumn({ label, columns }: Sheet, given: string, flag: string): Column {
  const folded = (name: string): string => name.trim().normalize().toLowerCase();
  const column =
    columns.find(({ name }) => name === given) ??
    columns.find(({ name }) => folded(name) === folded(given)) ??
    (/^\d+$/.test(given) ? columns[Number(given) - 1] : undefined);
  if (column) return column;
  throw new VerdureError(
    'USAGE',
    `${label} has no column ${quoted(given)} for ${flag}. It has ${listOf(namesIn(columns))}.`,
  );
}
