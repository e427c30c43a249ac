import { detectDriver, hasRasterName } from '../../ingest/formats/drivers.js';
import { listFiles } from '../../ingest/list.js';
import type { InputOptions, Notes } from '../../ingest/options.js';
import type { TableFile } from './tables.js';

export const hasTableName = (label: string): boolean => /\.(csv|tsv|tab)$/i.test(label);
/**
 * Extensions that count only when the user names the file. A .txt is read as a table; a workbook gets an error that
 * says to save it as CSV.
 */
const mayBeTable = (label: string): boolean => /\.(txt|xlsx?|ods)$/i.test(label);

/**
 * Find the tables among the inputs, and list other files in `notes` as skipped. Returns none if there is any raster,
 * since a CSV beside a raster is a dates file or a sidecar.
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
