import { detectDriver, hasRasterName } from '../../ingest/formats/drivers.js';
import { listFiles } from '../../ingest/list.js';
import type { InputOptions, Notes } from '../../ingest/options.js';
import type { TableFile } from './tables.js';

export const hasTableName = (label: string): boolean => /\.(csv|tsv|tab)$/i.test(label);
/** These count when named: the first as a table, and the others to be told that they must be saved as one. */
const mayBeTable = (label: string): boolean => /\.(txt|xlsx?|ods)$/i.test(label);

/**
 * The tables among the inputs, or none when there is any raster: beside one, a CSV is a dates file or a sidecar.
 * The other files go into `notes`.
 */
export async function findTables(inputs: readonly string[], options: InputOptions, notes: Notes): Promise<TableFile[]> {
  if (options.dates || inputs.some(hasRasterName)) return [];
  const named = new Set(inputs);
  const files = (await listFiles(inputs, options, notes)).map((file) => ({ ...file, isNamed: named.has(file.label) }));
  const isTable = ({ label, isNamed }: TableFile): boolean => hasTableName(label) || (isNamed && mayBeTable(label));
  if (!files.some(isTable)) return [];
  if (files.some((file) => hasRasterName(file.label) || detectDriver(file))) return [];
  for (const file of files) if (!isTable(file)) notes.skipped.push({ path: file.label, reason: 'not a table' });
  return files.filter(isTable);
}
