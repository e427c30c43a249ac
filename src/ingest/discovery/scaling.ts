import { basename } from 'node:path';
import { VerdureError } from '../../errors.js';
import { SCALE } from '../../raster/cube.js';
import { finiteNumber } from '../../raster/geotiff/metadata.js';
import type { Grid } from '../../raster/grid.js';
import { groupBy, spread } from '../../util/collections.js';
import type { Layer } from '../../window/scene-source.js';
import type { Scaling } from '../../window/scene-source.js';
import { readSidecar } from '../formats/sidecars.js';
import { productNamed } from '../names/products.js';
import type { DiscoverOptions, Notes } from '../options.js';
import type { Profile } from '../products/profiles.js';
import type { BandAssignment, AssignedBand } from './roles.js';
import { readSample } from './sample.js';

/** An index or reflectance band, and the layer whose scale and offset are being set. */
export interface ScaledBand {
  assigned: AssignedBand;
  layer: Layer;
}

const AS_STORED: Scaling = { scale: 1, offset: 0 };
const TIMES_10000: Scaling = { scale: 1 / SCALE, offset: 0 };
/** A sample smaller than this is not used to decide anything. */
const MIN_SAMPLES = 100;

const isIndex = ({ role }: AssignedBand): boolean => role === 'ndvi' || role === 'evi';
const layersOf = (bands: ScaledBand[]): Layer[] => bands.map(({ layer }) => layer);

/**
 * The scaling in a band's tags. MODIS's scale tag is a divisor, and everyone else's is a factor. No product stores
 * values smaller than they are, so a tag above 1 must be a divisor.
 */
export function taggedScaling({ image, band }: AssignedBand): Scaling | undefined {
  const { scale, offset, items } = image.bands[band - 1];
  const item = (name: string) => finiteNumber(items.get(name) ?? image.items.get(name));
  const [factor, shift] = scale && scale !== 1 ? [scale, offset] : [item('scale_factor'), item('add_offset')];
  if (!factor || factor === 1) return undefined;
  // The tag may have been a 32-bit float.
  const [exact, added] = [factor, shift ?? 0].map((number) => Number(number.toPrecision(6)));
  return exact > 1 ? { scale: 1 / exact, offset: -added / exact || 0 } : { scale: exact, offset: added };
}

/** An index is stored times 10000, but for Peking University's GIMMS, which is times 1000 and has no tag to say so. */
const untaggedScaling = ({ image }: AssignedBand): Scaling =>
  /^pku_gimms_ndvi_v1/i.test(basename(image.label)) ? { scale: 0.001, offset: 0 } : TIMES_10000;

/** The scaling of a band of integers. For reflectances, the scaling of the user's `--product` overrides the tags. */
function integerScaling(assigned: AssignedBand, { reflectance }: Profile, forced?: Scaling): Scaling {
  if (isIndex(assigned) || !reflectance) return taggedScaling(assigned) ?? untaggedScaling(assigned);
  const own = taggedScaling(assigned);
  const usual = assigned.scaling ?? { scale: reflectance.scale, offset: reflectance.offset };
  // If the tag has the usual scale but no offset, assume that the offset was lost.
  return forced ?? (own && (own.offset !== 0 || own.scale !== usual.scale) ? own : usual);
}

/**
 * Infer the scaling of floats from their magnitude; undefined when the sample is too small. Programs that multiply by
 * MODIS's tag leave an index times 10^8, and scaling it twice leaves it under 0.0001.
 */
function scalingByMagnitude(sample: number[], minSamples: number): Scaling | 'as integers' | undefined {
  if (sample.length < minSamples) return undefined;
  const share = (test: (size: number) => boolean): number =>
    sample.filter((stored) => test(Math.abs(stored))).length / sample.length;
  if (share((size) => size <= 1 / SCALE) > 0.9) return { scale: SCALE, offset: 0 };
  if (share((size) => size <= 2) > 0.25) return AS_STORED;
  return share((size) => size > 1e5 && size <= 1e8) > 0.5 ? { scale: 1e-8, offset: 0 } : 'as integers';
}

/**
 * Set the scaling of float files from their values, since their tags are unreliable. The possible scalings differ by
 * factors of 10000, even under cloud, so each file is decided separately. One with few values follows the others.
 */
async function scaleFloats(bands: ScaledBand[], profile: Profile, grid: Grid): Promise<void> {
  const files = [...groupBy(bands, ({ assigned }) => assigned.image).values()];
  let last = 0;
  // Count a run of one number once, since it may be an untagged fill value. Skip 0 and 1, which occur on every scale.
  const isInformative = (stored: number): boolean => {
    const repeats = stored === last;
    last = stored;
    return !repeats && stored !== 0 && Math.abs(stored) !== 1 && !profile.fills.includes(stored);
  };
  const samples: number[][] = [];
  for (const file of files) {
    last = 0;
    samples.push(spread(await readSample(layersOf(file), grid, isInformative), 2 * MIN_SAMPLES));
  }
  const usual = scalingByMagnitude(samples.flat(), 1) ?? AS_STORED;
  files.forEach((file, at) => {
    // An index that stays under 255 is not times 10000. Read like the others, it is out of range, and is set aside.
    const isOdd =
      usual === AS_STORED && isIndex(file[0].assigned) && samples[at].every((stored) => Math.abs(stored) <= 255);
    const own = scalingByMagnitude(samples[at], MIN_SAMPLES);
    const scaling = !own || (own === 'as integers' && isOdd) ? usual : own;
    if (scaling !== 'as integers') for (const { layer } of file) Object.assign(layer, scaling);
  });
}

/** An untagged index of unknown origin is assumed to be times 10000. Throw or warn if its values suggest otherwise. */
async function checkUntagged(bands: ScaledBand[], grid: Grid, notes: Notes): Promise<void> {
  if (bands.length === 0) return;
  const { label, image } = bands[0].assigned;
  const sample = image.samples === 'byte' ? [] : await readSample(layersOf(spread(bands, 16)), grid);
  const top = sample.reduce((most, stored) => Math.max(most, stored), 0);
  // Snow and water also stay near 0, but they reach further below it than a percentage can.
  const isSmall =
    sample.length >= MIN_SAMPLES && top > 0 && top <= 255 && !sample.some((stored) => stored < -128 && stored > -999);
  if (image.samples === 'byte' || isSmall) {
    const cause = `${label} holds ${top ? `numbers up to ${Math.ceil(top)}` : 'bytes'}, and nothing says how they are scaled.`;
    throw new VerdureError('INPUT', `${cause} Give --scale, and --offset if there is one: 0.01 for percent.`);
  }
  // Each number counts once, since one of them may be a code for saturation.
  const distinct = [...new Set(sample)];
  if (distinct.length >= MIN_SAMPLES && distinct.filter((stored) => stored > SCALE).length > distinct.length / 2) {
    const cause = `${label} holds mostly numbers above 10000, up to ${top}, and nothing says how they are scaled.`;
    throw new VerdureError('INPUT', `${cause} Give --scale, and --offset if there is one.`);
  }
  if (sample.length >= MIN_SAMPLES && top > 0 && top <= 1000) {
    notes.warnings.push(`${label} is read as times 10000, so it stays below 0.1. If that is wrong, give --scale.`);
  }
}

/** A scale cancels in NDVI, but the offsets of Landsat and Sentinel-2 do not. */
function noteUnknownOffset(bands: ScaledBand[], notes: Notes): void {
  const untagged = bands.find(
    ({ assigned, layer }) => assigned.role === 'red' && layer.scale !== 1 && !taggedScaling(assigned),
  );
  if (!untagged) return;
  const cause = `${untagged.assigned.label} names no satellite, so it is read with no offset.`;
  notes.warnings.push(`${cause} If it has one, give --product landsat or sentinel-2-offset, or --scale and --offset.`);
}

/** Level 1 needs the scene's MTL file: Landsat 4 to 7 for each band's gain, and EVI for the height of the sun. */
async function scaleLevelOne({ assigned, layer }: ScaledBand, options: DiscoverOptions): Promise<void> {
  const stem = assigned.image.label.replace(/_B\d+\.\w+$/i, '_MTL');
  const text = await readSidecar(assigned.image, [`${stem}.txt`, `${stem}.json`, `${stem}.xml`], options);
  const band = assigned.layer!.slice(1);
  const [scale, offset, sun] = [`REFLECTANCE_MULT_BAND_${band}`, `REFLECTANCE_ADD_BAND_${band}`, 'SUN_ELEVATION'].map(
    (name) => Number(new RegExp(`${name}["\\s=:>]+([-+.\\dEe]+)`).exec(text ?? '')?.[1]),
  );
  if (Number.isNaN(scale + offset + sun)) {
    const cause = `${assigned.label} is Level 1, whose numbers mean nothing without the gains in its _MTL.txt.`;
    throw new VerdureError('INPUT', `${cause} Put that beside it, or download Level 2.`);
  }
  const light = Math.sin((sun * Math.PI) / 180);
  Object.assign(layer, { scale: scale / light, offset: offset / light });
}

/** Set the scale and offset of each index or reflectance layer. */
export async function resolveScaling(
  bands: ScaledBand[],
  { profile, index }: BandAssignment,
  grid: Grid,
  options: DiscoverOptions,
  notes: Notes,
): Promise<void> {
  const { scale, offset, product } = options;
  const forced = product ? productNamed(product).scaling : undefined;
  for (const { assigned, layer } of bands) Object.assign(layer, integerScaling(assigned, profile, forced));
  if (scale === undefined) {
    const floats = bands.filter(({ assigned }) => assigned.image.samples === 'float');
    await scaleFloats(floats, profile, grid);
    for (const band of profile.id === 'landsat-toa' ? bands : []) {
      const needsGains = !isIndex(band.assigned) && (band.assigned.sensor === 'tm' || index === 'evi');
      if (needsGains && band.layer.scale !== 1) await scaleLevelOne(band, options);
    }
    const unknown = ({ assigned, layer }: ScaledBand): boolean =>
      isIndex(assigned) &&
      layer.scale === TIMES_10000.scale &&
      !taggedScaling(assigned) &&
      (!profile.composites || assigned.image.samples === 'byte');
    await checkUntagged(options.trustValues ? [] : bands.filter(unknown), grid, notes);
    if (!profile.reflectance && offset === undefined) noteUnknownOffset(bands, notes);
  }
  for (const { layer } of bands) {
    layer.offset = offset ?? (scale === undefined ? layer.offset : 0);
    layer.scale = scale ?? layer.scale;
  }
}
