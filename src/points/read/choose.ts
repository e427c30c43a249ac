import { VerdureError } from '../../errors.js';
import type { Column } from './column.js';
import { quoted, type Sheet } from './sheet.js';

const NAMES_SHOWN = 12;

/** For a message: "a", "b" and 3 more. */
export function listOf(names: readonly string[], most = NAMES_SHOWN): string {
  const shown = names.slice(0, most).map(quoted).join(', ');
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

export const namesIn = (columns: readonly Column[]): string[] => columns.map(({ name }) => name);

/** The column that a flag gives by its name, in any letter case, or by its number from 1. */
export function columnGiven({ label, columns }: Sheet, given: string, flag: string): Column {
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
