import { VerdureError } from '../../errors.js';
import { COMMON_FILLS, PROFILES, type Profile } from '../../ingest/products/profiles.js';
import { indexValues } from '../../ingest/read/values.js';
import { isAbsent, parseNumber } from '../../ingest/text/numbers.js';
import { SCALE } from '../../raster/cube.js';
import type { Layer } from '../../window/scene-source.js';
import type { Index, Scaling } from '../../window/scene-source.js';
import { findColumn, listOf, namesIn } from './choose.js';
import { hasThousandsMark, isNumeric, mostly, parseWhole, sampleOf, type Column } from './column.js';
import { isDerivedName, hasOtherRole, isValueName, layerOf } from './names.js';
import type { PointOptions } from './options.js';
import { NoSeries, quoted, whereIs, type Sheet } from './sheet.js';

const FILLS = [0, ...COMMON_FILLS, ...PROFILES.flatMap(({ fills }) => fills)];

/** The numbers in a sample that reveal its scale: all but 0 and fill values. */
const informativeNumbers = (sample: string[], nodata?: number): number[] =>
  sample.flatMap((text) => parseNumber(text) ?? []).filter((number) => !FILLS.includes(number) && number !== nodata);

const isSmall = (number: number): boolean => Math.abs(number) <= 2;

function couldBeIndex(column: Column): boolean {
  const sample = sampleOf(column);
  const numbers = informativeNumbers(sample);
  const isScaled = mostly(numbers, (number) => Math.abs(number) < 1);
  return isScaled || mostly(sample, hasThousandsMark) || mostly(numbers, (number) => number > 255 && number <= SCALE);
}

/** From columns of area statistics, pick the means, or else the medians. */
function meansOrMedians(columns: Column[]): Column[] {
  const plain = columns.filter(({ name }) => !isDerivedName(name));
  const kinds = [/mean|avg/i, /median/i].map((kind) => plain.filter(({ name }) => kind.test(name)));
  return kinds.find((some) => some.length > 0) ?? [];
}

/** Find the value columns when none is named NDVI or EVI: either a single column, or one for each site. */
function findUnnamedColumns(sheet: Sheet, free: Column[]): Column[] {
  const refuse = (cause: string): never => {
    throw new NoSeries(`${sheet.label} has ${cause}, or name it with --value-column.`);
  };
  if (free.some(({ name }) => layerOf(name) === 'nir' || /^(sr_)?b0?(8a?|5)$|_sr_b5$/i.test(name))) {
    refuse('reflectances, but no NDVI or EVI. Add a column of (NIR - red) / (NIR + red)');
  }
  const open = free.filter(({ name }) => !hasOtherRole(name) && (layerOf(name) ?? 'B').startsWith('B'));
  const numeric = open.filter(isNumeric);
  const headed = numeric.find(({ name }) => isValueName(name));
  const plausible = numeric.filter(({ name }) => !isDerivedName(name) || numeric.length > 3).filter(couldBeIndex);
  if (headed || plausible.length === 1) return [headed ?? plausible[0]];
  const central = meansOrMedians(plausible);
  if (central.length > 0 && numeric.some(({ name }) => isDerivedName(name))) return central;
  if (plausible.length === 0) refuse(`no NDVI or EVI among ${listOf(namesIn(sheet.columns))}. Add that column`);
  const isEmptySite = (column: Column): boolean => sampleOf(column).length === 0 && !/^column \d+$/.test(column.name);
  const sites = new Set(plausible);
  return open.filter((column) => sites.has(column) || isEmptySite(column));
}

/** Choose the index and the columns that hold it. `free` are the columns not yet used. */
export function findValueColumns(
  sheet: Sheet,
  free: Column[],
  options: PointOptions,
): { index: Index; columns: Column[] } {
  const given = options.valueColumn?.map((name) => findColumn(sheet, name, '--value-column'));
  const holding = (index: Index): Column[] => (given ?? free).filter(({ name }) => layerOf(name) === index);
  const [ndvi, evi] = [holding('ndvi'), holding('evi')];
  const onlyEvi = ndvi.length === 0 && (evi.length > 0 || layerOf(sheet.label.replace(/.*[\\/]/, '')) === 'evi');
  const index = options.index ?? (onlyEvi ? 'evi' : 'ndvi');
  if (given) return { index, columns: [...new Set(given)] };

  const named = holding(index);
  if (named.length === 0 && ndvi.length + evi.length > 0) {
    throw new NoSeries(`${sheet.label} has no ${index.toUpperCase()} column. Drop --index, or give --value-column.`);
  }
  const bare = named.filter(({ name }) => name.toLowerCase() === index).slice(0, 1);
  const plain = named.filter(({ name }) => !isDerivedName(name));
  const chosen = [bare, meansOrMedians(named), plain, named].find((columns) => columns.length > 0);
  return { index, columns: chosen ?? findUnnamedColumns(sheet, free) };
}

export interface ValueForm extends Scaling {
  /** Whether "4,123" is a whole number. */
  thousands: boolean;
}

/**
 * Detect whether the index is stored as it is or times 10000. This is decided once for the whole table, so that a
 * cloudy site is not scaled differently.
 */
export function detectValueForm(
  sheet: Sheet,
  columns: Column[],
  { scale, offset = 0, nodata }: PointOptions,
): ValueForm {
  const sample = columns.flatMap(sampleOf);
  const isWhole = (text: string): boolean =>
    /^-?\d{1,3}$/.test(text) || (hasThousandsMark(text) && parseWhole(text)! <= SCALE);
  const marked = sample.filter((text) => hasThousandsMark(text) && !/^-?(1.000|3.000|9.999)$/.test(text));
  const thousands = marked.length > sample.length / 10 && sample.filter(isWhole).length > 0.7 * sample.length;
  if (scale !== undefined) return { scale, offset, thousands };
  const numbers = informativeNumbers(sample, nodata);
  if (!thousands && (numbers.length === 0 || mostly(numbers, isSmall))) return { scale: 1, offset, thousands };

  const top = numbers.reduce((most, number) => Math.max(most, number), 0);
  if (!thousands && (top <= 255 || mostly(numbers, (number) => number > SCALE))) {
    const cause = `${sheet.label}, column ${quoted(columns[0].name)}, holds numbers up to ${top}`;
    throw new VerdureError('INPUT', `${cause}, and nothing says how they are scaled. Give --scale: 0.01 for percent.`);
  }
  for (const column of columns) {
    const fractions = column.texts.filter((text) => /^0?[.,]\d*[1-9]/.test(text));
    if (fractions.length <= Math.max(2, column.texts.length / 200)) continue;
    const where = whereIs(sheet, column, column.texts.indexOf(fractions[0]));
    throw new VerdureError(
      'INPUT',
      `${where}: ${fractions[0]} is scaled, but most values are times 10000. Use one scale.`,
    );
  }
  return { scale: 1 / SCALE, offset, thousands };
}

/** Each row's value times 10000: NODATA where there is none, and above `SCALE` where it is out of range. */
export function readValues(
  sheet: Sheet,
  column: Column,
  form: ValueForm,
  profile: Profile,
  nodata?: number,
): Int16Array {
  const stored = Float64Array.from(column.texts, (text, code) => {
    const number = isAbsent(text) ? NaN : (form.thousands ? parseWhole : parseNumber)(text);
    if (number !== undefined) return number;
    const cause = `${whereIs(sheet, column, code)}: ${quoted(text)} is not a number.`;
    throw new VerdureError('INPUT', `${cause} Leave the cell empty where there is no value.`);
  });
  const layer = { scale: form.scale, offset: form.offset, nodata: nodata === undefined ? [] : [nodata] };
  const values = indexValues(stored, layer as Layer, profile);
  return new Int16Array(column.codes.length).map((_, row) => values[column.codes[row]]);
}
