/** Layers that the user states, or that are known masks. They come before what `findCandidates` guesses from names. */
import { basename, dirname, resolve } from 'node:path';
import { VerdureError } from '../../errors.js';
import type { Image } from '../formats/image.js';
import { dateInName } from '../names/dates.js';
import { layerInName, type LayerName } from '../names/layers.js';
import { isStatedMask, knownMaskRule } from '../names/masks.js';
import type { InputOptions } from '../options.js';
import { parseMask } from '../products/stated.js';

export interface StatedLayer {
  layer: LayerName;
  /** What a `cloud-mask`'s codes mean. */
  rule?: string;
}

const UNUSED: StatedLayer = { layer: 'other' };

export const stemOf = ({ label }: Image): string => basename(label).replace(/\.[a-z][a-z\d]*$/i, '');

const maskLayer = (rule: string): StatedLayer => ({ layer: 'cloud-mask', rule });

/** A mask file's bands: all of a stack, or the first of a file of several masks. */
function maskFile(image: Image, names: string[], rule: string): StatedLayer[] {
  const isStack = !dateInName(stemOf(image)) || names.some((name) => dateInName(name));
  return names.map((_, at) => (at === 0 || isStack ? maskLayer(rule) : UNUSED));
}

/**
 * `--bands`, if it is meant for this image. Bands beyond the list are skipped in a file of one date. In a stack, the
 * list repeats for each date.
 */
function listedBands(image: Image, names: string[], options: InputOptions): StatedLayer[] | undefined {
  const { bands = [], mask } = options;
  if (image.isSlice || bands.length === 0 || bands.length > names.length) return undefined;
  const ownLayer = layerInName(image.name) ?? layerInName(stemOf(image));
  const isNamed = (layer?: LayerName): boolean => !!layer && !/^B\d/.test(layer);
  // One name says nothing about the other files beside it, such as their quality layers.
  if (bands.length === 1 && isNamed(ownLayer) && (names.length === 1 || ownLayer !== layerInName(bands[0]))) {
    return undefined;
  }
  if (bands.length < names.length && names.map(layerInName).some(isNamed)) return undefined;
  const repeats = !dateInName(stemOf(image)) || names.some((name) => dateInName(name));
  return names.map((_, at) => {
    const name = bands.at(repeats && names.length % bands.length === 0 ? at % bands.length : at) ?? '';
    return isStatedMask(name, options) ? maskLayer(parseMask(mask!).rule) : { layer: layerInName(name) ?? 'other' };
  });
}

/** The layer of each band, where it is stated. `names` has each band's description. */
export function statedLayers(image: Image, names: string[], options: InputOptions): (StatedLayer | undefined)[] {
  const stem = stemOf(image);
  const rule = options.mask && parseMask(options.mask).rule;
  const isMask = (name: string): boolean => isStatedMask(name, options);
  if (rule && !names.some(isMask)) {
    const inMaskFolder = isMask(basename(dirname(resolve(image.label))));
    const holdsValues = [image.name || stem, ...names].some((name) =>
      /^(ndvi|evi|red|nir)$/.test(layerInName(name) ?? ''),
    );
    const isListed = names.length > 1 && options.bands?.some(isMask);
    if (!isListed && (isMask(image.name || stem) || (inMaskFolder && !holdsValues)))
      return maskFile(image, names, rule);
  }
  const known = knownMaskRule(stem);
  if (known && !names.some(isMask)) return options.mask ? names.map(() => UNUSED) : maskFile(image, names, known);
  const others = known ? UNUSED : undefined;
  return listedBands(image, names, options) ?? names.map((name) => (rule && isMask(name) ? maskLayer(rule) : others));
}

/** Throw `INPUT` if `--bands` names more bands than any image has. */
export function checkBandsFit(images: Image[], { bands = [] }: InputOptions): void {
  if (images.length === 0 || images.some((image) => image.isSlice || image.bands.length >= bands.length)) return;
  const cause = `--bands names ${bands.length} bands, but ${images[0].label} has ${images[0].bands.length}.`;
  throw new VerdureError('INPUT', `${cause} Give --bands one name for each band of a file.`);
}
