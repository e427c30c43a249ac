/** Which of an Item's assets hold the layers that are needed, and how their numbers are scaled. */
import { VerdureError } from '../../errors.js';
import type { Index } from '../../window/scene-source.js';
import { bandsFor } from '../discovery/roles.js';
import { isBandNumber, layerInName, type LayerName } from '../names/layers.js';
import { looksLikeMask } from '../names/masks.js';
import type { ProductClues } from '../names/products.js';
import type { InputOptions } from '../options.js';
import { profileOf, profileWith } from '../products/profiles.js';
import { parseMask } from '../products/stated.js';
import type { Asset, Item } from './item.js';

/** One band of one asset, and what it is read for. */
export interface AssetBand {
  key: string;
  /** Counted from 1. */
  band: number;
  layer: LayerName;
  /** What a `cloud-mask`'s codes mean. */
  rule?: string;
  scale?: number;
  offset?: number;
  nodata?: number;
}

export interface AssetMapping {
  index: Index;
  /** Empty if the layers lie in a `container`. */
  bands: AssetBand[];
  /** The key of an HDF or NetCDF asset, which names its own layers. */
  container?: string;
  /** The key of an asset that may mark clouds, when none is read for that. */
  unknownMask?: string;
}

export interface MappingOptions extends Pick<InputOptions, 'index' | 'bands' | 'mask'> {
  /** Each is `role=key`, or `role=key:band`. */
  assets?: string[];
}

/** A band on offer. Of those that hold one layer, the one with the lowest `rank` is taken. */
interface Offer extends Omit<AssetBand, 'layer'> {
  asset: Asset;
  names: string[];
  commonName?: string;
}
type Named = Offer & { layer: LayerName; rank: number };

const COMMON_NAMES: LayerName[] = ['ndvi', 'evi', 'red', 'nir', 'blue'];
const STATED = -1;

const matches = ({ href, type = '' }: Asset, ending: RegExp, mediaType: RegExp): boolean =>
  ending.test(href.replace(/[?#].*/s, '')) || mediaType.test(type);
const isTiff = (asset: Asset): boolean => matches(asset, /\.tiff?$/i, /tiff/i);
const isContainer = (asset: Asset): boolean => matches(asset, /\.(hdf[45]?|he?5|nc4?)$/i, /hdf|netcdf/i);
const isPicture = (key: string, { roles = [] }: Asset): boolean =>
  [key, ...roles].some((word) => /^(visual|overview|thumbnail|metadata)$|preview|browse/i.test(word));
const isRaster = (asset: Asset): boolean =>
  isTiff(asset) ||
  matches(asset, /\.jp2$/i, /jp2/i) ||
  (!asset.type && !/\.\w{2,4}($|\?)/.test(asset.href.split('/').at(-1)!));

function offersOf(key: string, asset: Asset, leastBands = 1): Offer[] {
  const lists = [asset.bands, asset['eo:bands'], asset['raster:bands']];
  const count = Math.max(leastBands, ...lists.map((list) => list?.length ?? 0));
  return Array.from({ length: count }, (_, at) => {
    const own = Object.assign({}, asset, ...lists.map((list) => list?.[at])) as Asset;
    return {
      key,
      asset,
      band: at + 1,
      names: [count === 1 ? key : undefined, own.name].filter((name) => name !== undefined),
      commonName: (own.common_name ?? own['eo:common_name'])?.toLowerCase(),
      scale: own.scale ?? own['raster:scale'],
      offset: own.offset ?? own['raster:offset'],
      nodata: own.nodata,
    };
  });
}

/** A band's layer: by its number on a known sensor, else by its common name, else by the words of its names. */
function named(offer: Offer, { product, sensor }: ProductClues): Named[] {
  const layers = offer.names.map(layerInName);
  const sensors = (product && profileOf(product).reflectance?.bands) || {};
  const numbers = product === 'sentinel-2' ? sensors.msi : sensor && sensors[sensor];
  const number = layers.find(isBandNumber);
  if (numbers && number) {
    const found = Object.entries(numbers).find(([, all]) => all.includes(number));
    return found ? [{ ...offer, layer: found[0] as LayerName, rank: found[1].indexOf(number) }] : [];
  }
  if (offer.commonName === 'nir08') return [{ ...offer, layer: 'nir', rank: 3 }];
  const common = COMMON_NAMES.find((name) => name === offer.commonName);
  const layer = common ?? layers.find((each) => each && !isBandNumber(each));
  return layer ? [{ ...offer, layer, rank: common ? 2 : 4 }] : [];
}

/** The parts of `--assets`. Throws `USAGE`. */
export function parseAssets({ assets = [] }: Pick<MappingOptions, 'assets'>): { layer: LayerName; key: string }[] {
  return assets.map((text) => {
    const [, role = '', key] = /^([^=]{1,40})=(.+)$/.exec(text) ?? [];
    const layer = layerInName(role);
    if (layer && (COMMON_NAMES.includes(layer) || profileWith(layer))) return { layer, key };
    const roles = 'ndvi, evi, red, nir, blue, or a quality layer such as reliability, scl, qa-pixel or fmask';
    throw new VerdureError(
      'USAGE',
      `--assets takes role=key, not ${JSON.stringify(text.slice(0, 60))}. The roles: ${roles}.`,
    );
  });
}

/** The bands that `--assets`, `--bands` and `--mask` name. */
function stated(item: Item, offers: Offer[], options: MappingOptions): Named[] {
  const mask = options.mask ? parseMask(options.mask) : undefined;
  const isMask = (name: string): boolean => name.toLowerCase() === mask?.name.toLowerCase();
  const as = (offer: Offer, layer?: LayerName): Named[] =>
    layer ? [{ ...offer, layer, rank: STATED, rule: layer === 'cloud-mask' ? mask!.rule : undefined }] : [];
  const byKey = parseAssets(options).flatMap(({ layer, key: text }) => {
    const [, key, band] = (!Object.hasOwn(item.assets, text) && /^(.+):([1-9]\d{0,2})$/.exec(text)) || [text, text, 1];
    if (Object.hasOwn(item.assets, key))
      return as(offersOf(key, item.assets[key], Number(band))[Number(band) - 1], layer);
    throw new VerdureError(
      'INPUT',
      `Item ${item.id} has no asset ${JSON.stringify(key)}. ${listKeys(item)} Check --assets.`,
    );
  });
  const { bands = [] } = options;
  const lead = offers.find(({ key, asset }) => !isMask(key) && (asset.roles?.includes('data') ?? true)) ?? offers.at(0);
  const listed = (lead && bands.length > 0 ? offersOf(lead.key, lead.asset, bands.length) : []).flatMap((offer, at) =>
    as(offer, isMask(bands[at] ?? '') ? 'cloud-mask' : layerInName(bands[at] ?? '')),
  );
  return [...byKey, ...listed, ...offers.flatMap((offer) => (offer.names.some(isMask) ? as(offer, 'cloud-mask') : []))];
}

const listKeys = ({ assets }: Item): string => `Its assets: ${Object.keys(assets).slice(0, 40).join(', ') || 'none'}.`;
const inS3 = ({ href }: Asset): number => Number(href.startsWith('s3://'));

const byPreference = (a: Named, b: Named): number =>
  a.rank - b.rank ||
  Number(isTiff(b.asset)) - Number(isTiff(a.asset)) ||
  inS3(a.asset) - inS3(b.asset) ||
  (a.asset.gsd ?? 0) - (b.asset.gsd ?? 0) ||
  a.key.length - b.key.length;

/** Throws `INPUT` if the Item has neither the index nor the bands that give it. */
export function mapAssets(item: Item, clues: ProductClues, options: MappingOptions): AssetMapping {
  const data = Object.entries(item.assets).filter(([key, asset]) => !isPicture(key, asset));
  const offers = data.flatMap(([key, asset]) => (isRaster(asset) ? offersOf(key, asset) : []));
  const usersWord = stated(item, offers, options);
  const isTaken = ({ key, band }: Offer): boolean => usersWord.some((own) => own.key === key && own.band === band);
  const all = [...usersWord, ...offers.flatMap((offer) => (isTaken(offer) ? [] : named(offer, clues)))].sort(
    byPreference,
  );
  const find = (layer: string): Named | undefined => all.find((offer) => offer.layer === layer);
  const valuesFor = (index: Index): Named[] | undefined => {
    const ways = [[find(index)], bandsFor(index).map(find)].filter((way): way is Named[] => way.every(Boolean));
    return ways.find((way) => way.some(({ rank }) => rank === STATED)) ?? ways.at(0);
  };

  const isEvi = find('evi')?.rank === STATED ? find('ndvi')?.rank !== STATED : !valuesFor('ndvi') && !!find('evi');
  const index = options.index ?? (isEvi ? 'evi' : 'ndvi');
  const values = valuesFor(index);
  if (!values) {
    const [container] = data.filter(([, asset]) => isContainer(asset)).sort(([, a], [, b]) => inS3(a) - inS3(b));
    if (container) return { index, bands: [], container: container[0] };
    const cause = `Item ${item.id} does not say which asset is ${index.toUpperCase()}, or which are ${bandsFor(index).join(' and ')}.`;
    throw new VerdureError('INPUT', `${cause} ${listKeys(item)} Name them, as in --assets ${index}=KEY.`);
  }
  const kinds = clues.product ? Object.keys(profileOf(clues.product).quality) : [];
  const fits = ({ layer }: Named): boolean => (clues.product ? kinds.includes(layer) : !!profileWith(layer));
  const [quality] = all
    .filter(fits)
    .sort(
      (a, b) =>
        Number(b.rank === STATED) - Number(a.rank === STATED) || kinds.indexOf(a.layer) - kinds.indexOf(b.layer),
    );
  const bands = [...values, find('cloud-mask') ?? quality].filter(Boolean);
  const isSuspect = ({ key }: Offer): boolean => layerInName(key) === 'qa' || looksLikeMask(key);
  return {
    index,
    unknownMask: bands.length > values.length ? undefined : offers.find(isSuspect)?.key,
    bands: bands.map(({ key, band, layer, rule, scale, offset, nodata }) => ({
      key,
      band,
      layer,
      rule,
      scale,
      offset,
      nodata,
    })),
  };
}

/** Warnings on how these Items are mapped. */
export function notesOnMappings(mappings: readonly AssetMapping[]): string[] {
  return [...new Set(mappings.flatMap(({ unknownMask }) => unknownMask ?? []))].map((key) => {
    const cause = `Left out the asset ${key}: its codes are not known, so clouds count as data.`;
    return `${cause} Give them, as in --mask ${key}:clear=0, or its kind, as in --assets scl=${key}.`;
  });
}
