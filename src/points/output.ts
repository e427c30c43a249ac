import { access, constants, mkdir, realpath } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { VerdureError } from '../errors.js';
import { writeOutput } from '../sinks/export.js';
import { openStore } from '../store/open.js';
import { causeOf } from '../util/files.js';

const MAX_NAME = 120;

/** The file names of one table's results. */
export interface PointFiles {
  series: string;
  alerts: string;
}

/** Where point series go. */
export interface PointSink {
  /** One entry per table. When `--out` names a CSV file, they all share it. */
  files: PointFiles[];
  /** A file's path or URL, for messages. */
  placeOf(name: string): string;
  write(name: string, bytes: Uint8Array): Promise<void>;
}

/** Result file names for each table name. They are unique, even on a disk that ignores letter case. */
function uniqueFileNames(names: readonly string[]): PointFiles[] {
  const used = new Set<string>();
  return names.map((name) => {
    const safe = [...name.replace(/[\p{Cc}\\/:*?"<>|]|^\./gu, '_')].slice(0, MAX_NAME).join('') || 'series';
    let stem = safe;
    for (let number = 2; used.has(stem.toLowerCase()); number++) stem = `${safe}-${number}`;
    used.add(stem.toLowerCase());
    return { series: `${stem}.filled.csv`, alerts: `${stem}.alerts.csv` };
  });
}

/**
 * Create the folder now, so that a long run does not fail at its end. Also check that no input would be overwritten.
 */
async function prepare(folder: string, files: PointFiles[], inputs: readonly string[]): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  } catch (cause) {
    throw new VerdureError('STORE', `Cannot write to ${folder}: ${causeOf(cause)}. Give another --out.`, { cause });
  }
  const read = new Set(inputs);
  for (const name of new Set(files.flatMap(({ series, alerts }) => [series, alerts]))) {
    if (!read.has(await realpath(join(folder, name)).catch(() => ''))) continue;
    throw new VerdureError(
      'USAGE',
      `${join(folder, name)} is an input, and would be written over. Give another --out.`,
    );
  }
}

/** `out` is a folder, an S3 prefix, or a CSV file in either. `inputs` are the real paths of the files read. */
export async function openPointSink(out: string, names: string[], inputs: readonly string[]): Promise<PointSink> {
  const isFile = /\.csv$/i.test(out) && !/^s3:\/\/[^/]*$/.test(out);
  const folder = isFile ? dirname(out) : out;
  const store = await openStore(folder);
  const shared = { series: basename(out), alerts: basename(out).replace(/\.csv$/i, '.alerts$&') };
  const files = isFile ? names.map(() => shared) : uniqueFileNames(names);
  if (out.startsWith('s3://')) {
    return { files, placeOf: (name) => `${store.location}/${name}`, write: (name, bytes) => store.put(name, bytes) };
  }
  // Write plain files: a folder store would leave its private state folder among the user's files.
  await prepare(folder, files, inputs);
  const placeOf = (name: string): string => join(folder, name);
  return { files, placeOf, write: (name, bytes) => writeOutput(placeOf(name), bytes) };
}
