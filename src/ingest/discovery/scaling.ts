import { VerdureError } from '../../errors.js';
import { SCALE } from '../../raster/cube.js';
import { finiteNumber } from '../../raster/geotiff/metadata.js';
import type { Grid } from '../../raster/grid.js';
import { groupBy, spread } from '../../util/collections.js';
import type { Layer } from '../../window/scene-source.js';
import type { Scaling } from '../../window/scene-source.js';
import { sidecarText } from '../formats/sidecars.js';
import { productNamed } from '../names/products.js';
import type { DiscoverOptions, Notes } from '../options.js';
import type { Profile } from '../products/profiles.js';
import type { BandAssignment, AssignedBand } from './roles.js';
import { readSample } from './sample.js';

/** A band of values, and the layer that is being made of it. */
export interface ScaledBand {
  member: AssignedBand;
  layer: Layer;
}

const AS_STORED: Scaling = { scale: 1, offset: 0 };
const TIMES_10000: Scaling = { scale: 1 / SCALE, offset: 0 };
/** Fewer values than this decide nothing. */
const QUORUM = 100;

const isIndex = ({ role }: AssignedBand): boolean => role === 'ndvi' || role === 'evi';
const layersOf = (uses: ScaledBand[]): Layer[] => uses.map(({ layer }) => layer);

/** MODIS's scale tag is a divisor, and everyone else's a factor. No index or reflectance is stored shrunk. */
function tagged({ image, band }: AssignedBand): Scaling | undefined {
  const { scale, offset, items } = image.bands[band - 1];
  const item = (name: string) => finiteNumber(items.get(name) ?? image.items.get(name));
  const [factor, shift] = scale && scale !== 1 ? [scale, offset] : [item('scale_factor'), item('add_offset')];
  if (!factor || factor === 1) return undefined;
  // The tag may have been a 32-bit float.
  const [exact, added] = [factor, shift ?? 0].map((number) => Number(number.toPrecision(6)));
  return exact > 1 ? { scale: 1 / exact, offset: -added / exact || 0 } : { scale: exact, offset: added };
}

/** How whole numbers are to be read. A user's word on the product outranks the tags. */
function ofIntegers(member: AssignedBand, { reflectance }: Profile, forced?: Scaling): Scaling {
  if (isIndex(member) || !reflectance) return tagged(member) ?? TIMES_10000;
  const own = tagged(member);
  const usual = member.scaling ?? { scale: reflectance.scale, offset: reflectance.offset };
  // A tag that gives the usual scale and no offset has only lost the offset.
  return forced ?? (own && (own.offset !== 0 || own.scale !== usual.scale) ? own : usual);
}

/**
 * How floats of an index or a reflectance are to be read, by their size; undefined when there are too few to tell.
 * Programs that multiply by MODIS's tag leave an index times 10^8, and scaling it twice leaves it under 0.0001.
 */
function bySize(sample: number[], quorum: number): Scaling | 'as integers' | undefined {
  if (sample.length < quorum) return undefined;
  const share = (test: (size: number) => boolean): number =>
    sample.filter((stored) => test(Math.abs(stored))).length / sample.length;
  if (share((size) => size <= 1 / SCALE) > 0.9) return { scale: SCALE, offset: 0 };
  if (share((size) => size <= 2) > 0.25) return AS_STORED;
  return share((size) => size > 1e5 && size <= 1e8) > 0.5 ? { scale: 1e-8, offset: 0 } : 'as integers';
}

/**
 * Floats may be scaled or not, whatever their tags say. The ways differ ten thousand times over, under cloud too, so
 * each file tells for itself. One with few values follows the rest.
 */
async function scaleFloats(uses: ScaledBand[], profile: Profile, grid: Grid): Promise<void> {
  const files = [...groupBy(uses, ({ member }) => member.image).values()];
  let last = 0;
  // A run of one number counts once, since it may be a fill that no tag names. 0 and 1 occur on every scale.
  const telling = (stored: number): boolean => {
    const repeats = stored === last;
    last = stored;
    return !repeats && stored !== 0 && Math.abs(stored) !== 1 && !profile.fills.includes(stored);
  };
  const samples: number[][] = [];
  for (const file of files) {
    last = 0;
    samples.push(spread(await readSample(layersOf(file), grid, telling), 2 * QUORUM));
  }
  const usual = bySize(samples.flat(), 1) ?? AS_STORED;
  files.forEach((file, at) => {
    const scaling = bySize(samples[at], QUORUM) ?? usual;
    if (scaling !== 'as integers') for (const { layer } of file) Object.assign(layer, scaling);
  });
}

/** An index of unknown origin, with no tag, is taken as times 10000 only if its values could be that. */
async function checkUntagged(uses: ScaledBand[], grid: Grid, notes: Notes): Promise<void> {
  if (uses.length === 0) return;
  const { label, image } = uses[0].member;
  const sample = image.samples === 'byte' ? [] : await readSample(layersOf(spread(uses, 16)), grid);
  const top = sample.reduce((most, stored) => Math.max(most, stored), 0);
  if (image.samples === 'byte' || (sample.length >= QUORUM && top > 0 && top <= 255)) {
    const cause = `${label} holds ${top ? `numbers up to ${Math.ceil(top)}` : 'bytes'}, and nothing says how they are scaled.`;
    throw new VerdureError('INPUT', `${cause} Give --scale, and --offset if there is one: 0.01 for percent.`);
  }
  // Each number counts once, since one of them may be a code for saturation.
  const distinct = [...new Set(sample)];
  if (distinct.length >= QUORUM && distinct.filter((stored) => stored > SCALE).length > distinct.length / 2) {
    const cause = `${label} holds mostly numbers above 10000, up to ${top}, and nothing says how they are scaled.`;
    throw new VerdureError('INPUT', `${cause} Give --scale, and --offset if there is one.`);
  }
  if (sample.length >= QUORUM && top > 0 && top <= 1000) {
    notes.warnings.push(`${label} is read as times 10000, so it stays below 0.1. If that is wrong, give --scale.`);
  }
}

/** A scale cancels in NDVI, but the offsets of Landsat and Sentinel-2 do not. */
function noteUnknownOffset(uses: ScaledBand[], notes: Notes): void {
  const bare = uses.find(({ member, layer }) => member.role === 'red' && layer.scale !== 1 && !tagged(member));
  if (!bare) return;
  const cause = `${bare.member.label} names no satellite, so it is read with no offset.`;
  notes.warnings.push(`${cause} If it has one, give --product landsat or sentinel-2-offset, or --scale and --offset.`);
}

/** Level 1 needs the scene's MTL file: Landsat 4 to 7 for each band's gain, and EVI for the height of the sun. */
async function scaleLevelOne({ member, layer }: ScaledBand, options: DiscoverOptions): Promise<void> {
  const stem = member.image.label.replace(/_B\d+\.\w+$/i, '_MTL');
  const text = await sidecarText(member.image, [`${stem}.txt`, `${stem}.json`, `${stem}.xml`], options);
  const band = member.layer!.slice(1);
  const [scale, offset, sun] = [`REFLECTANCE_MULT_BAND_${band}`, `REFLECTANCE_ADD_BAND_${band}`, 'SUN_ELEVATION'].map(
    (name) => Number(new RegExp(`${name}["\\s=:>]+([-+.\\dEe]+)`).exec(text ?? '')?.[1]),
  );
  if (Number.isNaN(scale + offset + sun)) {
    const cause = `${member.label} is Level 1, whose numbers mean nothing without the gains in its _MTL.txt.`;
    throw new VerdureError('INPUT', `${cause} Put that beside it, or download Level 2.`);
  }
  const light = Math.sin((sun * Math.PI) / 180);
  Object.assign(layer, { scale: scale / light, offset: offset / light });
}

/** Set the scale and offset of each layer of values. */
export async function settleScaling(
  uses: ScaledBand[],
  { profile, index }: BandAssignment,
  grid: Grid,
  options: DiscoverOptions,
  notes: Notes,
): Promise<void> {
  const { scale, offset, product } = options;
  const forced = product ? productNamed(product).scaling : undefined;
  for (const { member, layer } of uses) Object.assign(layer, ofIntegers(member, profile, forced));
  if (scale === undefined) {
    const floats = uses.filter(({ member }) => member.image.samples === 'float');
    await scaleFloats(floats, profile, grid);
    for (const use of profile.id === 'landsat-toa' ? uses : []) {
      const needsGains = !isIndex(use.member) && (use.member.sensor === 'tm' || index === 'evi');
      if (needsGains && use.layer.scale !== 1) await scaleLevelOne(use, options);
    }
    const unknown = ({ member, layer }: ScaledBand): boolean =>
      isIndex(member) &&
      layer.scale === TIMES_10000.scale &&
      !tagged(member) &&
      (!profile.composites || member.image.samples === 'byte');
    await checkUntagged(uses.filter(unknown), grid, notes);
    if (!profile.reflectance && offset === undefined) noteUnknownOffset(uses, notes);
  }
  for (const { layer } of uses) {
    layer.offset = offset ?? (scale === undefined ? layer.offset : 0);
    layer.scale = scale ?? layer.scale;
  }
}
