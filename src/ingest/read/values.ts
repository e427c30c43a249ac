import { Flag, NODATA, SCALE } from '../../raster/cube.js';
import type { Samples } from '../../raster/geotiff/layout.js';
import type { Layer, QualityRole } from '../../window/scene-source.js';
import { COMMON_FILLS, type Profile } from '../products/profiles.js';
import { flagOf } from '../products/quality.js';
import { parseMaskRule } from '../products/stated.js';
import { sceneKernel, STRIP_CELLS, TABLE_ENTRIES } from './kernel.js';

/** Placeholder for an out-of-range value, until `reconcile` compares it with its flag. */
const OUT_OF_RANGE = 32767;
/** Floats this large are some program's "no data". */
const HUGE = 1e30;

/** Build a test for a layer's "no data" values. The tag is a double, so it is rounded to match Float32 samples. */
export function fillTest({ nodata }: Layer, samples: Samples): (stored: number) => boolean {
  const tagged = samples instanceof Float32Array ? nodata.map(Math.fround) : nodata;
  const fills = [...tagged, ...COMMON_FILLS];
  return (stored) => !(Math.abs(stored) < HUGE) || fills.includes(stored);
}

/** An index times 10000 as a cell's value. */
function toValue(scaled: number, lowest: number): number {
  const value = Math.round(scaled);
  return value >= lowest && value <= SCALE ? value : OUT_OF_RANGE;
}

const tables = new Map<string, Int16Array>();
const MAX_CACHED_TABLES = 16;

/**
 * Convert each sample. For samples of up to 16 bits that is a look-up in a table, which is kept under `key`.
 * The table is indexed by the sample's low 16 bits.
 */
function convert(
  samples: Samples,
  key: string,
  convertOne: (stored: number) => number,
  target: Int16Array | Uint8Array,
) {
  if (samples.BYTES_PER_ELEMENT > 2) {
    for (let cell = 0; cell < samples.length; cell++) target[cell] = convertOne(samples[cell]);
    return;
  }
  const signed = samples instanceof Int16Array || samples instanceof Int8Array;
  const name = `${key} ${signed} ${samples.BYTES_PER_ELEMENT}`;
  if (!tables.has(name)) {
    if (tables.size >= MAX_CACHED_TABLES) tables.clear();
    const count = 2 ** (8 * samples.BYTES_PER_ELEMENT);
    tables.set(name, tableOf(convertOne, signed ? -count / 2 : 0, count));
  }
  lookUp(samples, tables.get(name)!, target);
}

function tableOf(convertOne: (stored: number) => number, first: number, count: number): Int16Array {
  const table = new Int16Array(TABLE_ENTRIES);
  for (let stored = first; stored < first + count; stored++) table[stored & 0xffff] = convertOne(stored);
  return table;
}

/** The kernel keeps one table for values and one for flags, since scenes ask for them in turn. */
function lookUp(samples: Samples, table: Int16Array, target: Int16Array | Uint8Array): void {
  const kernel = sceneKernel();
  const isFlags = target instanceof Uint8Array;
  const slot = Number(isFlags);
  if (kernel.loaded[slot] !== table) kernel.tables.set((kernel.loaded[slot] = table), slot * TABLE_ENTRIES);
  for (let start = 0; start < target.length; start += STRIP_CELLS) {
    const cells = Math.min(STRIP_CELLS, target.length - start);
    kernel.values.set(samples.subarray(start, start + cells));
    kernel.run.lookUp(slot, cells);
    if (isFlags) kernel.run.narrow(cells);
    target.set((isFlags ? kernel.flags : kernel.values).subarray(0, cells), start);
  }
}

/** The values of an index layer: NODATA for a fill, OUT_OF_RANGE for what cannot be an index. It may reuse `samples`. */
export function indexValues(samples: Samples, layer: Layer, { id, lowest, fills }: Profile): Int16Array {
  const isFill = fillTest(layer, samples);
  const [gain, bias] = [layer.scale * SCALE, layer.offset * SCALE];
  const convertOne = (stored: number): number => {
    const scaled = stored * gain + bias;
    if (isFill(stored) || fills.includes(stored) || fills.includes(Math.round(scaled))) return NODATA;
    return toValue(scaled, layer.lowest ?? lowest);
  };
  const values = samples instanceof Int16Array ? samples : new Int16Array(samples.length);
  convert(samples, [id, gain, bias, layer.lowest, ...layer.nodata].join(), convertOne, values);
  return values;
}

/** NDVI from red and near-infrared, or EVI when blue follows them. */
export function computedValues(samples: Samples[], layers: Layer[]): Int16Array {
  const [red, nir, blue] = layers.map((layer, at) => {
    const [stored, isFill, { scale, offset }] = [samples[at], fillTest(layer, samples[at]), layer];
    const reflectance = new Float64Array(stored.length);
    for (let cell = 0; cell < stored.length; cell++) {
      reflectance[cell] = isFill(stored[cell]) ? NaN : stored[cell] * scale + offset;
    }
    return reflectance;
  }) as [Float64Array, Float64Array, Float64Array?];
  const values = new Int16Array(red.length);
  const gain = blue ? 2.5 * SCALE : SCALE;
  for (let cell = 0; cell < values.length; cell++) {
    const sum = blue ? nir[cell] + 6 * red[cell] - 7.5 * blue[cell] + 1 : nir[cell] + red[cell];
    // Two negative reflectances would give a ratio that looks valid.
    if (sum > 0) values[cell] = toValue((gain * (nir[cell] - red[cell])) / sum, -SCALE);
    else values[cell] = Number.isNaN(sum) ? NODATA : OUT_OF_RANGE;
  }
  return values;
}

export function qualityFlags(samples: Samples, { role, rule, nodata }: Layer, { id, quality }: Profile): Uint8Array {
  const flags = new Uint8Array(samples.length);
  const flagFor = rule ? parseMaskRule(rule)! : (code: number) => flagOf(quality[role as QualityRole]!, code);
  const convertOne = (code: number): number => {
    const flag = flagFor(code);
    // VIIRS lists its code for water among its fills.
    return nodata.includes(code) && flag !== Flag.water ? Flag.missing : flag;
  };
  convert(samples, [id, role, rule, ...nodata].join(' '), convertOne, flags);
  return flags;
}

/** Make values and flags agree, and count the values out of range that would have been observations. */
export function reconcile(values: Int16Array, flags: Uint8Array): number {
  const kernel = sceneKernel();
  let outOfRange = 0;
  for (let start = 0; start < values.length; start += STRIP_CELLS) {
    const cells = Math.min(STRIP_CELLS, values.length - start);
    kernel.values.set(values.subarray(start, start + cells));
    kernel.flags.set(flags.subarray(start, start + cells));
    outOfRange += kernel.run.reconcile(cells);
    values.set(kernel.values.subarray(0, cells), start);
    flags.set(kernel.flags.subarray(0, cells), start);
  }
  return outOfRange;
}
