import { dirname, resolve, sep } from 'node:path';
import type { IsoDate } from '../../raster/calendar.js';
import type { Items } from '../../raster/geotiff/metadata.js';
import type { Image } from '../formats/image.js';
import { cfDate } from '../names/cf-time.js';
import { dateInName, yearLastInName, type NameDate } from '../names/dates.js';
import { isBandNumber, layerInName, type LayerName } from '../names/layers.js';
import { productInName, type ProductClues } from '../names/products.js';
import type { InputOptions } from '../options.js';
import { statedLayers, stemOf } from './stated-layers.js';

/** A band that may be part of a scene, with everything that its names and tags say about it. */
export interface Candidate extends ProductClues {
  image: Image;
  /** Counted from 1. */
  band: number;
  label: string;
  layer?: LayerName;
  /** What a `cloud-mask`'s codes mean. */
  rule?: string;
  /** Whether the layer comes only from a folder's name. That is weak evidence, since the file may be unrelated. */
  layerFromFolder: boolean;
  date?: IsoDate;
  time?: string;
  /** Text that looks like a date but is not resolved: the day does not exist, or the day and month order is unknown. */
  dateText?: string;
  /** The offsets that Earth Engine appends to each file name of a split export. */
  exportPart?: string;
}

/** A Sentinel-2 product's name is five folders above its bands. */
const FOLDERS_READ = 5;
const PRODUCT_ITEMS = ['localgranuleid', 'shortname', 'landsat_product_id', 'product_uri', 'nc_global#title'];
const DATE_ITEMS = ['rangebeginningdate', 'date_acquired', 'acquisition_date', 'sensing_time', 'date', 'time'];
/** sen2r's file of reflectances has no band names. */
const SEN2R_BANDS: Record<number, LayerName> = { 2: 'B2', 4: 'B4', 8: 'B8' };

const itemsOf = (items: Items, names: string[]): string[] => names.flatMap((name) => items.get(name) ?? []);

/**
 * Take each clue from the first name that has it. Names of another product, such as a project's folder, are ignored.
 */
function merge(all: ProductClues[]): ProductClues {
  const product = all.find((clues) => clues.product)?.product;
  const fitting = all.filter((clues) => !clues.product || clues.product === product);
  const first = <Key extends keyof ProductClues>(key: Key) => fitting.find((clues) => clues[key])?.[key];
  const [sensor, platform, scaling] = [first('sensor'), first('platform'), first('scaling')];
  return { product, sensor, platform, scaling, tile: first('tile'), stamp: first('stamp') };
}

function dateAmong(names: string[]): Partial<NameDate> {
  for (const name of names) {
    const yearLast = yearLastInName(name);
    const found = dateInName(name);
    if (found && !(yearLast && name.indexOf(yearLast) < name.indexOf(found.text))) return found;
    if (yearLast) return { text: yearLast };
  }
  return {};
}

let lastFolder: { path: string; products: ProductClues[]; layer?: LayerName; date: Partial<NameDate> } | undefined;

/** The clues in the names of the folders above a file. Files come in order, so the last result is cached. */
function cluesOfFolder(path: string): NonNullable<typeof lastFolder> {
  if (lastFolder?.path === path) return lastFolder;
  const names = path.split(sep).slice(-FOLDERS_READ).reverse();
  // A folder may hold both Terra and Aqua, whatever its name.
  const products = names.map(productInName).map((clues) => {
    return clues.sensor === 'terra' || clues.sensor === 'aqua' ? { ...clues, sensor: undefined } : clues;
  });
  const layer = layerInName(names[0]);
  const isVague = layer === 'other' || (layer === 'qa' && !/^(qa|qc|quality)$/i.test(names[0]));
  // A date may be spread over folders, as in 2024/05/25.
  const date = dateAmong([1, 2, 3, 4].map((depth) => names.slice(0, depth).reverse().join('/')));
  return (lastFolder = { path, products, layer: isVague ? undefined : layer, date });
}

/**
 * One candidate for each band of an image. What the user states comes first. Then clues come from the band's
 * description, the file's name, its tags and its folders.
 */
export function findCandidates(image: Image, options: InputOptions = {}): Candidate[] {
  const stem = stemOf(image);
  const folder = cluesOfFolder(dirname(resolve(image.label)));
  const exportPart = /-(\d{10}-\d{10})$/.exec(stem)?.[1];
  const bands = image.bands.filter((_, at) => at + 1 !== image.mask);
  const names = bands.map(({ description, items }) => description || (items.get('long_name') ?? ''));

  const tags = itemsOf(image.items, PRODUCT_ITEMS);
  const fileClues = merge([...[stem, ...tags].map(productInName), ...folder.products]);
  const fileLayer = [image.name, stem, ...itemsOf(image.items, ['long_name'])].map(layerInName).find(Boolean);
  let layers = names.map(layerInName);
  if (fileLayer === 'bands') layers = bands.map((_, at) => SEN2R_BANDS[at + 1] ?? 'other');
  // R names the result of a calculation after its first operand, so an index may be described as band 5.
  else if (fileLayer && (image.name || (new Set(layers).size === 1 && isBandNumber(layers[0])))) layers = [];
  else if (fileLayer && !fileClues.product && layers.every((layer, at) => layer === `B${at + 1}`)) layers = [];
  const stated = statedLayers(image, names, options);
  if (stated.some(Boolean)) layers = stated.map((own, at) => own?.layer ?? layers[at]);

  const oneDate = bands.length === 1 || (layers.some(Boolean) && !isRepeated(layers));
  const fileDate = oneDate ? dateAmong([stem, ...itemsOf(image.items, DATE_ITEMS), ...tags]) : {};
  const folderDate = oneDate ? folder.date : {};

  const bandClues = names.map(productInName);
  // A stack of an area where tiles overlap has bands of each, and is one series.
  const spansTiles = new Set(bandClues.flatMap(({ tile }) => tile ?? [])).size > 1;

  return bands.map(({ items }, at) => {
    const own = dateAmong([names[at], cfDate(items, image.items) ?? '', ...itemsOf(items, DATE_ITEMS)]);
    const dates = bands.length === 1 ? [fileDate, own, folderDate] : [own, fileDate, folderDate];
    const { date, time, text } = dates.find((found) => found.text) ?? {};
    const named = layers[at] ?? fileLayer;
    const file = image.name ? `${image.label} (${image.name})` : image.label;
    return {
      ...merge(bands.length === 1 ? [fileClues, bandClues[at]] : [bandClues[at], fileClues]),
      ...(spansTiles && { tile: undefined }),
      image,
      band: at + 1,
      label: bands.length > 1 ? `${file} band ${at + 1}` : file,
      layer: named ?? folder.layer,
      rule: stated[at]?.rule,
      layerFromFolder: !named,
      date,
      time,
      dateText: date ? undefined : text,
      exportPart,
    };
  });
}

/** Whether a layer comes more than once, which makes the file a series rather than one scene. */
function isRepeated(layers: (LayerName | undefined)[]): boolean {
  const known = layers.filter((layer) => layer && layer !== 'other');
  return new Set(known).size < known.length;
}
