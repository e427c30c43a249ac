import { basename } from 'node:path';
import { codeOf } from '../../errors.js';
import { UnsupportedTiff } from '../../raster/geotiff/faults.js';
import type { InputFile } from '../list.js';
import { dateInName } from '../names/dates.js';
import { isBandNumber, layerInName } from '../names/layers.js';
import { isStatedMask } from '../names/masks.js';
import type { DiscoverOptions } from '../options.js';
import { detectDriver, hasRasterName, whyUnread } from './drivers.js';
import type { Image } from './image.js';
import { applySidecars } from './sidecars.js';
import { openTiff } from './tiff.js';

export const NOT_A_RASTER = 'not a raster';
export const NOT_NEEDED = 'a layer that is not needed, or a second copy';

async function open(file: InputFile, options: DiscoverOptions): Promise<Image[] | string> {
  const driver = detectDriver(file);
  if (!driver) return whyUnread(file.label) ?? NOT_A_RASTER;
  if (driver === 'GTiff') {
    try {
      return [await openTiff(file)];
    } catch (error) {
      if (!((error as Error).cause instanceof UnsupportedTiff)) throw error;
    }
  }
  const { openWithGdal } = await import('./gdal-images.js');
  const images = await openWithGdal(file, driver, options);
  return images.length > 0 ? images : 'without a layer of use that GDAL can open';
}

/** The images in a file, or the reason why it is skipped. */
export async function openImages(file: InputFile, options: DiscoverOptions): Promise<Image[] | string> {
  const name = basename(file.label);
  const layer = layerInName(name);
  const isWanted = isStatedMask(name, options);
  // Skip unneeded bands by name. A Sentinel-2 product has about 70 JPEG 2000 files, and each costs a run of gdalinfo.
  const isSpareBand = isBandNumber(layer) && !/^B(2|4|8|8A)$/.test(layer!) && /^T\d\d[A-Z]{3}_/.test(name);
  if (!isWanted && /\.jp2$/i.test(name) && (layer === 'other' || isSpareBand)) return NOT_NEEDED;
  try {
    const images = await open(file, options);
    if (typeof images !== 'string' && images.length === 1) await applySidecars(images[0], options);
    return images;
  } catch (error) {
    // An error in a file that is clearly not a scene must not stop the run.
    const isStray =
      layer === 'other' ||
      (!hasRasterName(name) && !layer && !dateInName(name) && !(options.dates ?? options.datePattern));
    if (isStray && !isWanted && codeOf(error) === 'INPUT') return 'unreadable, and not named as a scene';
    throw error;
  }
}
