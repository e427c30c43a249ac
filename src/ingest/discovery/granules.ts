import { basename } from 'node:path';
import { VerdureError } from '../../errors.js';
import { compositeStart, toDay, type IsoDate } from '../../raster/calendar.js';
import type { Delivery, Scene } from '../../window/delivery.js';
import { dateInName } from '../names/dates.js';
import { productInName } from '../names/products.js';
import type { DiscoverOptions } from '../options.js';
import { profileOf } from '../products/profiles.js';

/** The date, as providers write it into their own names. A name that a user made has no such authority. */
const GRANULE_DATES = [
  /(?<![a-z])(?:m[oyc]d|vnp|vj[12])\w+\.(a\d{7})\./i,
  /(?<![a-z])(a\d{7})[._]h\d\dv\d\d/i,
  /_(doy\d{7})\d*_aid\d{4}/i,
  /(?<![a-z])l[cote]0\d_(?:\w{2,4}_)?\d{6}_(\d{8})/i,
  /(?<![a-z])hls\.[ls]30\.t\w{5}\.(\d{7}t\d{6})/i,
  /(?<![a-z])(?:s2[a-d]_msil[12][ac]|t\d\d[a-z]{3})_(\d{8})t\d{6}/i,
  /(?<![a-z])s2[a-d]_\d\d?[a-z]{3}_(\d{8})_\d/i,
];

/** Providers' tile ids: MODIS's grid, Landsat's path and row, and Sentinel-2's. */
const TILE_SCHEMES = [
  /(?<![a-z\d])h\d\dv\d\d(?!\d)/i,
  /(?<![a-z\d])p\d{3}r\d{3}(?!\d)/i,
  /(?<![a-z\d])t\d\d[a-z]{3}(?![a-z\d])/i,
];

/** The file's name and its folder's, since some providers name only the folder. */
const namesOf = (label: string): string[] => label.split(/[/\\]/).slice(-2).reverse();

function granuleDate(label: string): IsoDate | undefined {
  const [file, folder = ''] = namesOf(label);
  const names = dateInName(file) ? [file] : [folder];
  const text = names.flatMap((name) => GRANULE_DATES.flatMap((pattern) => pattern.exec(name)?.[1] ?? []))[0];
  return text ? dateInName(text)?.date : undefined;
}

function dateConflict({ date, source }: Scene, isStack: (label: string) => boolean): string | undefined {
  const isAcquisition = !!profileOf(source.product).reflectance;
  for (const { label } of source.layers) {
    // A stack is often named after its first granule.
    const named = isStack(label) ? undefined : granuleDate(label);
    if (!named || named === date) continue;
    // An acquisition may be dated in local time, or by the composite that it falls in.
    const starts = (['terra', '8-day'] as const).map((calendar) => compositeStart(calendar, named));
    if (isAcquisition && (Math.abs(toDay(named) - toDay(date)) <= 1 || starts.includes(date))) continue;
    return `${label} is a granule of ${named}, not of ${date}`;
  }
  return undefined;
}

/** A tile id of the user's own, such as "farm" or "h08v06-north", contradicts nothing. */
function tileConflict({ source }: Scene, tile: string): string | undefined {
  for (const { label } of source.layers) {
    const named = productInName(basename(label)).tile ?? productInName(namesOf(label)[1] ?? '').tile ?? '';
    const scheme = TILE_SCHEMES.find((pattern) => pattern.test(named) && pattern.test(tile));
    if (scheme && !tile.toLowerCase().includes(named.toLowerCase()))
      return `${label} is a granule of ${named}, not of ${tile}`;
  }
  return undefined;
}

/** How the stated date or tile of a delivery contradicts a provider's granule name, if it does. */
export function granuleConflict(
  { tile, scenes, extentVaries }: Delivery,
  options: DiscoverOptions,
  isStack: (label: string) => boolean,
): string | undefined {
  // Neighbouring acquisitions overlap, so a box may well be cut from either.
  const checksTile = options.tile && !(extentVaries && (options.bbox ?? options.outline));
  for (const scene of scenes) {
    const conflict = (options.date && dateConflict(scene, isStack)) || (checksTile && tileConflict(scene, tile));
    if (conflict) return conflict;
  }
  return undefined;
}

export function granuleError(conflict: string): VerdureError {
  return new VerdureError('INPUT', `${conflict}. Correct the event, or set "override_name" if that is meant.`);
}
