import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { VerdureError } from '../../errors.js';
import type { InputFile } from '../../ingest/list.js';
import type { Notes } from '../../ingest/options.js';
import { readText } from '../../ingest/text/read.js';
import { groupBy } from '../../util/collections.js';
import { listOf } from './choose.js';
import type { PointOptions } from './options.js';
import { readPoints, stemOf, type PointTable } from './read.js';
import { NoSeries, quoted } from './sheet.js';

export interface TableFile extends InputFile {
  /** Whether the user gave this very file, rather than a folder or a pattern. */
  isNamed: boolean;
}

const MAX_BYTES = 256 * 2 ** 20;
const MAX_ROWS = 10_000_000;
const SATELLITE = /M[OY]D13/i;
/** How Verdure's own series and alerts start. */
const OWN_OUTPUT = /^(file,)?site,(date,filled,smoothed|kind,status,onset),/;

/**
 * Whether text is in a legacy code page, which cannot be identified: it is not UTF-8, and lacks UTF-16's zero bytes.
 */
const isCodePage = (bytes: Buffer): boolean => !isUtf8(bytes) && !bytes.includes(0);

function readFile({ path, label, isNamed }: TableFile, options: PointOptions): PointTable {
  const text = readText(path, label, MAX_BYTES);
  if (/^\s*<(!doctype )?html/i.test(text)) throw new NoSeries(`${label} is a web page. Log in and download it again.`);
  if (text.slice(0, 4096).includes('\0')) throw new NoSeries(`${label} is not text. Save it again as CSV.`);
  if (OWN_OUTPUT.test(text) && !(isNamed && options.valueColumn)) {
    throw new NoSeries(`${label} is a result of Verdure's. Give the table that it was made from.`);
  }
  const table = readPoints(text, label, options);
  const accented = [...table.sites.keys()].find((site) => /\P{ASCII}/u.test(site));
  if (accented && isCodePage(readFileSync(path))) {
    table.notes.push(`Read as Windows-1252. If ${quoted(accented)} is garbled, save the file as CSV UTF-8.`);
  }
  return table;
}

/** AppEEARS gives Terra and Aqua a file each, named alike but for the product. */
function joinSatellites([first, ...others]: PointTable[]): PointTable {
  for (const { files, sites, notes, columns } of others) {
    first.files.push(...files);
    first.notes.push(...notes.map((note) => `${files[0]}: ${note}`));
    first.columns.value.columns.push(...columns.value.columns);
    first.columns.quality?.columns.push(...(columns.quality?.columns ?? []));
    for (const [name, readings] of sites) {
      const site = columns.site.length === 0 && sites.size === 1 ? stemOf(first.files[0]) : name;
      const held = first.sites.get(site) ?? { days: [], values: [], flags: [] };
      const both = (field: keyof typeof held): number[] => held[field].concat(readings[field]);
      first.sites.set(site, { days: both('days'), values: both('values'), flags: both('flags') });
    }
  }
  return first;
}

/** Apply `--tile`: select that site, or rename the site if there is only one. */
function withSite(tables: PointTable[], site: string): PointTable[] {
  const all = tables.flatMap(({ sites }) => [...sites]);
  if (all.length === 1) return [{ ...tables[0], sites: new Map([[site, all[0][1]]]) }];
  const holding = tables.filter(({ sites }) => sites.has(site));
  if (holding.length > 0)
    return holding.map((table) => ({ ...table, sites: new Map([[site, table.sites.get(site)!]]) }));
  throw new VerdureError(
    'USAGE',
    `There is no site ${quoted(site)} for --tile. There are ${listOf(all.map(([name]) => name))}.`,
  );
}

/** Read every table. A file with no point series is skipped, unless the user named it or no other table is left. */
export function readTables(files: readonly TableFile[], options: PointOptions, notes: Notes): PointTable[] {
  const tables: PointTable[] = [];
  const others: NoSeries[] = [];
  let rows = 0;
  for (const file of files) {
    try {
      tables.push(readFile(file, options));
    } catch (error) {
      if (file.isNamed || !(error instanceof NoSeries)) throw error;
      others.push(error);
      notes.skipped.push({ path: file.label, reason: 'not a point series' });
      notes.warnings.push(`Left out: ${error.message}`);
      continue;
    }
    for (const { days } of tables.at(-1)!.sites.values()) rows += days.length;
    if (rows > MAX_ROWS) {
      throw new VerdureError(
        'INPUT',
        `With ${file.label} the inputs hold over ${MAX_ROWS} values. Give fewer at once.`,
      );
    }
  }
  if (tables.length === 0) throw others[0];
  const alike = groupBy(tables, ({ files: [label], index }) => `${index} ${label.replace(SATELLITE, 'MxD13')}`);
  const joined = [...alike.values()].map(joinSatellites);
  return options.tile === undefined ? joined : withSite(joined, options.tile);
}

/** The base name of a table's result files. */
export const nameOf = ({ files }: PointTable): string =>
  files.length > 1 ? stemOf(files[0]).replace(SATELLITE, 'MxD13') : stemOf(files[0]);
