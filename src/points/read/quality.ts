import { VerdureError } from '../../errors.js';
import { profileOf, profileWith, type Profile } from '../../ingest/products/profiles.js';
import { flagOf } from '../../ingest/products/quality.js';
import { isAbsent, parseNumber } from '../../ingest/text/numbers.js';
import { Flag } from '../../raster/cube.js';
import { findColumn } from './choose.js';
import { isNumeric, mostly, parseWhole, sampleOf, type Column } from './column.js';
import { layerOf } from './names.js';
import { NONE, QUALITY_KINDS, type PointOptions, type QualityKind } from './options.js';
import { quoted, whereIs, type Sheet } from './sheet.js';

export interface Quality {
  column: Column;
  kind: QualityKind;
}

const WORDS: [RegExp, number][] = [
  [/^(good|clear|ok|excellent|best)\b/i, Flag.good],
  [/^(marginal|fair|acceptable)\b/i, Flag.marginal],
  [/^(snow|ice)/i, Flag.snow],
  [/^(cloud|shadow|bad|poor)/i, Flag.cloud],
  [/^(missing|fill|no ?data)/i, Flag.missing],
];
const BITS: QualityKind[] = ['vi-quality', 'qa-pixel', 'pixel-qa', 'bqa', 'qa60'];
const MODIS_RANKS = [-1, 0, 1, 2, 3, 255];

const wordFlag = (text: string): number | undefined => WORDS.find(([word]) => word.test(text))?.[1];
const codesIn = (column: Column): number[] => sampleOf(column).flatMap((text) => parseNumber(text) ?? []);

/** Rank a quality column by the kind that its name gives, with 0 the most preferred; -1 when it is not one. */
function rankOf(column: Column): number {
  const layer = /^flags?$/i.test(column.name) ? 'qa' : layerOf(column.name);
  const rank = layer === 'qa' ? QUALITY_KINDS.length : QUALITY_KINDS.indexOf(layer as QualityKind);
  return rank >= 0 && (isNumeric(column) || mostly(sampleOf(column), (text) => wordFlag(text) !== undefined))
    ? rank
    : -1;
}

function sharedAffixLength(a: string, b: string): number {
  const run = (left: string[], right: string[]): number =>
    [...left, ''].findIndex((letter, at) => letter !== right[at]);
  return run([...a], [...b]) + run([...a].reverse(), [...b].reverse());
}

function resolveQualityKind({ label }: Sheet, column: Column, product?: Profile): QualityKind {
  if (!isNumeric(column)) return mostly(sampleOf(column), (text) => /^(true|false)$/i.test(text)) ? 'mask' : 'words';
  const named = QUALITY_KINDS.find((kind) => kind === layerOf(column.name));
  if (named) return named;
  const codes = codesIn(column);
  const [own] = Object.keys(product?.quality ?? {}) as QualityKind[];
  if (product?.composites) return codes.some((code) => code > 255) ? 'vi-quality' : 'reliability';
  if (own) return own;
  if (codes.every((code) => MODIS_RANKS.includes(code))) return 'reliability';
  const cause = `${label}, column ${quoted(column.name)}, holds quality codes, and nothing says of which product.`;
  throw new VerdureError('INPUT', `${cause} Give --quality-kind, such as vi-quality, or --quality-column none.`);
}

/** For each column of values, the quality column that goes with it, if the table has any. */
export function findQualityColumns(
  sheet: Sheet,
  free: Column[],
  values: Column[],
  options: PointOptions,
  product?: Profile,
) {
  const { qualityColumn, qualityKind } = options;
  if (qualityColumn === NONE) return [];
  const ranks = free.map(rankOf);
  const best = Math.min(...ranks.filter((rank) => rank >= 0));
  // AppEEARS follows each quality layer with its bit fields, under longer names.
  const found = free.filter((_, at) => ranks[at] === best).sort((a, b) => a.name.length - b.name.length);
  const columns = qualityColumn ? [findColumn(sheet, qualityColumn, '--quality-column')] : found;
  if (columns.length === 0 && qualityKind) {
    throw new VerdureError('USAGE', `${sheet.label} has no column named as quality. Give --quality-column too.`);
  }
  return (columns.length > 0 ? values : []).map(({ name }): Quality => {
    const likeness = columns.map((column) => (values.length > 1 ? sharedAffixLength(name, column.name) : 0));
    const column = columns[likeness.indexOf(Math.max(...likeness))];
    return { column, kind: qualityKind ?? resolveQualityKind(sheet, column, product) };
  });
}

/** The product implied by a quality column. VIIRS reliability runs from 0 to 11, and MODIS's from 0 to 3. */
export function productOf(quality?: Quality): Profile {
  const codes = quality?.kind === 'reliability' ? codesIn(quality.column) : [];
  if (codes.filter((code) => code > 3 && code <= 11).length > 1 + codes.length / 50) return profileOf('vnp13');
  return (quality && profileWith(quality.kind)) ?? profileOf('index');
}

/** Each row's flag. A value whose quality is not given is marginal. */
export function readFlags(sheet: Sheet, { column, kind }: Quality, profile: Profile): Uint8Array {
  const flagFor = (text: string): number | undefined => {
    if (isAbsent(text)) return kind === 'mask' ? Flag.good : Flag.marginal;
    if (kind === 'words') return wordFlag(text);
    if (kind === 'mask') return parseNumber(text) === 0 || /^(false|no|n|f)$/i.test(text) ? Flag.good : Flag.cloud;
    const code = BITS.includes(kind) ? parseWhole(text) : parseNumber(text);
    if (code === undefined || !Number.isInteger(code)) return undefined;
    return flagOf(profile.quality[kind] ?? profileWith(kind)!.quality[kind]!, code);
  };
  const flags = column.texts.map((text, code) => {
    const flag = flagFor(text);
    if (flag !== undefined) return flag;
    const expected = kind === 'words' ? 'good, marginal, snow or cloud' : `a code of ${kind}`;
    const cause = `${whereIs(sheet, column, code)}: ${quoted(text)} is not ${expected}.`;
    throw new VerdureError('INPUT', `${cause} Correct it, or give --quality-kind or --quality-column none.`);
  });
  return new Uint8Array(column.codes.length).map((_, row) => flags[column.codes[row]]);
}
