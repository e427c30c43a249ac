/** What an Item says of its scene: product, tile, date, version and assets. */
import { VerdureError } from '../../errors.js';
import type { IsoDate } from '../../raster/calendar.js';
import { isTileId } from '../../store/keys.js';
import type { Scaling } from '../../window/scene-source.js';
import { dateInName } from '../names/dates.js';
import { productInName, productNamed, type ProductClues } from '../names/products.js';
import type { InputOptions } from '../options.js';
import { profileOf, profileWith } from '../products/profiles.js';
import { mapAssets, type AssetMapping, type MappingOptions } from './assets.js';
import { inUtc, startOf, type Item } from './item.js';
import { KNOWN_COLLECTIONS } from './presets.js';

/** An Item as it will be read. */
export interface Granule extends AssetMapping, Pick<ProductClues, 'product' | 'sensor' | 'scaling'> {
  /** With only the assets that are read. */
  item: Item;
  tile: string;
  date: IsoDate;
  /** As a scene's. Two granules with the same tile, date and part are versions of one scene. */
  part: string;
  stamp: string;
  /** Its tile is made of several footprints, side by side. */
  isMosaic: boolean;
  /** The provider's tile, if all of that tile's Items have one grid. */
  fixedGrid?: string;
}

export type GranuleOptions = MappingOptions & Pick<InputOptions, 'product' | 'tile'>;

const pad = (value: string | number, length: number): string => String(value).padStart(length, '0');
const compact = (time?: string): string | undefined =>
  inUtc(time)
    ?.replace(/\.\d+Z$|[-:]/g, '')
    .toLowerCase();

/** The product by the user's word, else the collection's, else the id's. The id still tells the satellite. */
function cluesOf({ id, collection = '' }: Item, stated?: string): ProductClues {
  const name = stated ?? KNOWN_COLLECTIONS.get(collection);
  const own = productInName(id);
  const given = name ? productNamed(name) : own.product ? own : productInName(collection);
  return own.product === given.product
    ? { ...own, sensor: own.sensor ?? given.sensor, scaling: given.scaling }
    : { ...given, tile: own.tile, stamp: own.stamp };
}

/** The provider's tile, under the id that its files would give it. */
function statedTile({ properties: own }: Item): string | undefined {
  const [across, down] = [own['modis:horizontal-tile'], own['modis:vertical-tile']];
  if (across !== undefined && down !== undefined) return `h${pad(across, 2)}v${pad(down, 2)}`;
  const [path, row] = [own['landsat:wrs_path'], own['landsat:wrs_row']];
  if (path !== undefined && row !== undefined) return `p${pad(path, 3)}r${pad(row, 3)}`;
  const code = own['grid:code'];
  const square = own['s2:mgrs_tile'] ?? /^MGRS-(.+)/.exec(code ?? '')?.[1];
  const tile = square
    ? `T${pad(square, 5)}`
    : code?.replace(/^WRS2-(\d{3})(\d{3})$/, 'p$1r$2').replace(/^MSIN-(\d\d)(\d\d)$/, 'h$1v$2');
  return tile && isTileId(tile) ? tile : undefined;
}

/** Items that name no tile are laid side by side, so those of each UTM zone need a tile of their own. */
function unnamedTile({ properties }: Item): string {
  const code = String(properties['proj:epsg'] ?? properties['proj:code']?.replace('EPSG:', ''));
  return /^32[67]\d\d$/.test(code) ? `epsg-${code}` : 'area';
}

/** The tile that an Item goes to when none is stated. */
export const tileOf = (item: Item): string => statedTile(item) ?? cluesOf(item).tile ?? unnamedTile(item);

const isProvidersTile = (tile: string): boolean => /^(h\d\dv\d\d|p\d{3}r\d{3}|t\d\d[a-z]{3}|epsg-\d+)$/i.test(tile);

function baselineOf({ id, properties }: Item): string | undefined {
  const stated = properties['s2:processing_baseline'] ?? properties['processing:version'];
  return /^\d\d\.\d\d$/.test(stated ?? '') ? stated!.replace('.', '') : /_N(\d{4})_/.exec(id)?.[1];
}

/** The production timestamp in the form that the provider's file names have, or else when the Item last changed. */
function stampOf(item: Item, { product, stamp }: ProductClues): string {
  const { properties: own } = item;
  const made = compact(own['s2:generation_time'] ?? own['processing:datetime']);
  const baseline = product === 'sentinel-2' && baselineOf(item);
  if (baseline && made) return `${baseline}.${made}`;
  // A reprocessed Landsat scene keeps its id. Only its files are named after the processing.
  const [{ href }] = Object.values(item.assets);
  const inFile = productInName(
    href
      .replace(/[?#].*/s, '')
      .split('/')
      .at(-1)!,
  ).stamp;
  return stamp ?? inFile ?? made ?? compact(own.updated ?? own.created) ?? '';
}

/**
 * How Sentinel-2's reflectances are said to be stored; the pixels are checked too. Earth Search's first collection
 * states an offset even where it was taken off, and only its flag's `true` can be believed.
 */
function sentinelScaling(item: Item, { bands: [first] }: AssetMapping): Scaling | undefined {
  const applied = item.properties['earthsearch:boa_offset_applied'];
  if (applied !== undefined) return applied ? { scale: 0.0001, offset: 0 } : undefined;
  if (first?.scale) return { scale: first.scale, offset: first.offset ?? 0 };
  const baseline = baselineOf(item);
  return baseline ? { scale: 0.0001, offset: baseline >= '0400' ? -0.1 : 0 } : undefined;
}

/** What tells an acquisition from others of its tile and day. A pass of Sentinel-2 may come in two datastrips. */
function timeOf(item: Item, start: string, { product }: ProductClues): string | undefined {
  if (product?.startsWith('landsat')) return undefined;
  const strip = /_S\d{8}T(\d{6})/.exec(
    item.properties['s2:datastrip_id'] ?? item.properties['eopf:datastrip_id'] ?? '',
  );
  const time = strip?.[1] ?? (product === 'hls' ? dateInName(item.id)?.time : undefined) ?? compact(start)!.slice(9);
  return Number(time) ? time : undefined;
}

/**
 * Undefined for an Item that is not wanted: one of another satellite than `product` names, or of another provider's
 * tile than `tile`. Any other `tile` is the id to give to all. Throws `INPUT` for an Item that cannot be read.
 */
export function granuleOf(whole: Item, options: GranuleOptions): Granule | undefined {
  const start = startOf(whole);
  if (!start) throw new VerdureError('INPUT', `Item ${whole.id} has no date. It needs a datetime or a start_datetime.`);
  const clues = cluesOf(whole, options.product);
  const wantedSensor = options.product && productNamed(options.product).sensor;
  if (wantedSensor && clues.sensor !== wantedSensor) return undefined;
  const named = statedTile(whole) ?? clues.tile;
  const own = named ?? unnamedTile(whole);
  const isRenamed = !!options.tile && options.tile.toLowerCase() !== own.toLowerCase();
  if (isRenamed && named && isProvidersTile(options.tile!)) return undefined;

  const mapping = mapAssets(whole, clues, options);
  const keys = mapping.container ? [mapping.container] : mapping.bands.map(({ key }) => key);
  const item = { ...whole, assets: Object.fromEntries(keys.map((key) => [key, whole.assets[key]])) };
  const profile = clues.product ? profileOf(clues.product) : profileWith(mapping.bands.at(-1)?.layer ?? '');
  const isSentinel = profile?.id === 'sentinel-2';
  const { product, sensor, platform = product ? undefined : item.properties.platform } = clues;
  const footprint = named ? undefined : (item.bbox?.map((edge) => edge.toFixed(2)).join() ?? own);
  const part = profile?.composites
    ? [platform, isRenamed && named, footprint]
    : [platform, named, timeOf(item, start, clues), footprint];
  return {
    ...mapping,
    ...(isSentinel && { bands: mapping.bands.map(withoutReflectanceScaling) }),
    item,
    product,
    sensor,
    scaling: clues.scaling ?? (isSentinel ? sentinelScaling(item, mapping) : undefined),
    tile: isRenamed ? options.tile! : own,
    date: start.slice(0, 10),
    part: part.filter(Boolean).join(' '),
    stamp: stampOf(item, { ...clues, product: profile?.id }),
    isMosaic: !named || isRenamed,
    fixedGrid: profile?.reflectance && !isSentinel && product !== 'hls' ? undefined : profile && named,
  };
}

/** `sentinelScaling` has the last word on these bands. */
function withoutReflectanceScaling(band: Granule['bands'][number]): Granule['bands'][number] {
  return /^(red|nir|blue)$/.test(band.layer) ? { ...band, scale: undefined, offset: undefined } : band;
}

export const granuleKey = ({ tile, date, part }: Granule): string => `${tile}/${date}/${part}`;

/** The latest version of each scene, by tile and date. Where stamps do not tell, the id that sorts last wins. */
export function latestVersions(granules: readonly Granule[]): Granule[] {
  const order = (granule: Granule): string => [granuleKey(granule), granule.stamp, granule.item.id].join('\0');
  const sorted = granules.toSorted((a, b) => (order(a) < order(b) ? -1 : 1));
  return [...new Map(sorted.map((granule) => [granuleKey(granule), granule])).values()];
}
