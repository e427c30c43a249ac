import { basename } from 'node:path';
import { VerdureError } from '../../errors.js';
import { productInName, productNamed } from '../../ingest/names/products.js';
import { profileOf, type Profile } from '../../ingest/products/profiles.js';
import { looksGarbled } from '../../util/decode-text.js';
import { Flag, isObserved, NODATA, SCALE } from '../../raster/cube.js';
import type { Index } from '../../window/scene-source.js';
import { namesIn } from './choose.js';
import { cellOf, type Column } from './column.js';
import { readDates, UNDATED } from './dates.js';
import type { PointOptions, QualityKind } from './options.js';
import { productOf, findQualityColumns, readFlags } from './quality.js';
import { reshape } from './reshape.js';
import { NoSeries, quoted, readSheet, type Sheet } from './sheet.js';
import { findSiteColumns, siteNames } from './sites.js';
import { detectValueForm, readValues, findValueColumns } from './values.js';
import { maskingWarnings } from './warnings.js';

/** A site's rows in file order: days since 1970, the index times 10000 or NODATA, and flags. Cloudy values are kept. */
export interface Readings {
  days: number[];
  values: number[];
  flags: number[];
}

/** Which columns were used for what. */
export interface ColumnsTaken {
  site: string[];
  date: { columns: string[]; form: string };
  value: { columns: string[]; scale: number; offset: number };
  quality: { columns: string[]; kind: QualityKind } | null;
  unused: string[];
}

export interface PointTable {
  /** One file, or the Terra and Aqua files of one series. */
  files: string[];
  product: string;
  index: Index;
  columns: ColumnsTaken;
  /** In order of first appearance. */
  sites: Map<string, Readings>;
  notes: string[];
}

const MAX_SITES = 100_000;

export const stemOf = (label: string): string => basename(label).replace(/\.(csv|tsv|tab|txt)$/i, '');

/** Counts rows with one kind of problem, to report how many there are and the line of the first. */
class Tally {
  private count = 0;
  private line = Infinity;

  constructor(private readonly what: string) {}

  add(line: number): void {
    this.count++;
    this.line = Math.min(this.line, line);
  }

  notes(): string[] {
    return this.count > 0 ? [`${this.what}: ${this.count}, the first on line ${this.line}.`] : [];
  }
}

function namedProduct({ label }: Sheet, values: Column[], options: PointOptions): Profile | undefined {
  const inNames = [values[0].name, basename(label)].map((name) => productInName(name).product).find(Boolean);
  const id = options.product ? productNamed(options.product).product : inNames;
  return id ? profileOf(id) : undefined;
}

/** Parse the point series in a table's text. Throws `INPUT`, naming the line, for anything that would be misread. */
export function readPoints(text: string, label: string, options: PointOptions = {}): PointTable {
  const sheet = reshape(readSheet(text, label));
  let free = sheet.columns;
  const take = (columns: Column[]): string[] => {
    const taken = new Set(columns);
    free = free.filter((column) => !taken.has(column));
    return namesIn([...taken]);
  };
  const { days, ...dating } = readDates(sheet, options);
  const date = { columns: take(dating.columns), form: dating.form };
  const { index, columns: series } = findValueColumns(sheet, free, options);
  const form = detectValueForm(sheet, series, options);
  const value = { columns: take(series), scale: form.scale, offset: form.offset };
  const named = namedProduct(sheet, series, options);
  const qualities = findQualityColumns(sheet, free, series, options, named);
  const quality =
    qualities.length > 0 ? { columns: take(qualities.map(({ column }) => column)), kind: qualities[0].kind } : null;
  const profile = named ?? productOf(qualities[0]);
  const naming = findSiteColumns(sheet, free, days, series[0], options);
  const columns = { site: take(naming), date, value, quality, unused: namesIn(free) };

  const siteColumn = naming.length > 0 ? siteNames(naming) : undefined;
  // Terra's column and Aqua's are one series.
  const isOneSeries = new Set(series.map(({ name }) => name.replace(/m[oy]d13/i, ''))).size === 1;
  const sites = new Map<string, Readings>();
  const undated = new Tally('Values with no date, left out');
  const outOfRange = new Tally('Values out of range, taken as missing');
  series.forEach((column, at) => {
    const values = readValues(sheet, column, form, profile, options.nodata);
    const flags = qualities[at] && readFlags(sheet, qualities[at], profile);
    const part = isOneSeries ? '' : column.name;
    const names = siteColumn?.texts.map((site) => (part ? `${site} / ${part}` : site)) ?? [part || stemOf(label)];
    days.forEach((day, row) => {
      const line = sheet.lines[row];
      if (day === UNDATED) return values[row] === NODATA ? undefined : undated.add(line);
      if (siteColumn && cellOf(siteColumn, row) === '') {
        const cause = `${label} line ${line} has no site in column ${quoted(siteColumn.name)}.`;
        throw new VerdureError('INPUT', `${cause} Name the site on every row, or give --site-column.`);
      }
      const name = names[siteColumn?.codes[row] ?? 0];
      let readings = sites.get(name);
      if (!readings && sites.set(name, (readings = { days: [], values: [], flags: [] })).size > MAX_SITES) {
        throw new VerdureError('INPUT', `${label} has over ${MAX_SITES} sites. Split it, or give --site-column.`);
      }
      const flag = flags?.[row] ?? Flag.good;
      if (values[row] > SCALE && isObserved(flag)) outOfRange.add(line);
      const number = values[row] > SCALE ? NODATA : values[row];
      readings.days.push(day);
      readings.values.push(number);
      readings.flags.push(number === NODATA && isObserved(flag) ? Flag.missing : flag);
    });
  });
  if (sites.size === 0) throw new NoSeries(`${label} has no dated row. Name the dates with --date-column.`);
  const garbled = [...sites.keys()].find(looksGarbled);
  const notes = [
    ...(garbled ? [`The site ${quoted(garbled)} seems to be in another encoding. Save the file as UTF-8.`] : []),
    ...undated.notes(),
    ...outOfRange.notes(),
    ...(quality || options.qualityColumn ? [] : maskingWarnings(sites.values(), columns.unused, form)),
  ];
  return { files: [label], product: profile.id, index, columns, sites, notes };
}
