import { VerdureError } from '../../errors.js';
import type { Notes } from '../../ingest/options.js';
import { findTables, hasTableName } from '../../points/read/find.js';
import type { PointTable } from '../../points/read/read.js';
import { withScratch } from '../../util/scratch.js';
import type { PointOptions } from './options.js';

export interface PointInputs extends Notes {
  /** At least one. */
  tables: PointTable[];
  /** The real paths of the files read. */
  paths: string[];
}

const inS3 = (input: string): boolean => input.startsWith('s3://');

async function read(inputs: string[], options: PointOptions, named = (label: string) => label) {
  const notes: Notes = { skipped: [], warnings: [] };
  const files = await findTables(inputs, options, notes);
  if (files.length === 0) return undefined;
  if (options.bbox ?? options.area)
    throw new VerdureError('USAGE', '--bbox and --area are for rasters. Pick a site of a table with --tile.');
  const { readTables } = await import('../../points/read/tables.js');
  const labelled = files.map((file) => ({ ...file, label: named(file.label) }));
  const tables = readTables(labelled, options, notes);
  const skipped = new Set(notes.skipped.map(({ path }) => path));
  return { tables, paths: labelled.flatMap(({ path, label }) => (skipped.has(label) ? [] : path)), ...notes };
}

function readWithS3(inputs: string[], options: PointOptions): Promise<PointInputs | undefined> {
  return withScratch(async (scratch) => {
    const { Downloader } = await import('../../ingest/remote/download.js');
    const { fetchS3Input } = await import('../../ingest/remote/s3-inputs.js');
    const downloader = new Downloader(scratch);
    const local: string[] = [];
    for (const input of inputs) local.push(...(inS3(input) ? await fetchS3Input(input, downloader) : [input]));
    return read(local, options, (label) => downloader.named(label));
  });
}

function refuseTableFlags(options: PointOptions & { out?: string }): undefined {
  if (/\.csv$/i.test(options.out ?? '')) {
    const remedy = 'Give --out a folder; verdure export --point then writes the CSV of a place.';
    throw new VerdureError('USAGE', `${options.out} can take only the series of CSV inputs. ${remedy}`);
  }
  const { siteColumn, dateColumn, valueColumn, qualityColumn, qualityKind } = options;
  if ([siteColumn, dateColumn, valueColumn, qualityColumn, qualityKind].every((flag) => !flag)) return undefined;
  throw new VerdureError('USAGE', 'The column flags need CSV inputs, with no raster among them.');
}

/** The point series that the inputs hold, or undefined when they are to be read as rasters. */
export async function readPointInputs(inputs: string[], options: PointOptions): Promise<PointInputs | undefined> {
  const remote = inputs.filter(inS3);
  // Only S3 inputs named like tables are tried here. Looking inside a prefix would download a raster archive twice.
  const found = remote.every(hasTableName) && (await (remote.length > 0 ? readWithS3 : read)(inputs, options));
  return found || refuseTableFlags(options);
}
