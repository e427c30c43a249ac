/** Fetches the wanted part of a granule's assets into a folder. */
import { copyFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { VerdureError } from '../../errors.js';
import { cropGrid } from '../../raster/align.js';
import { withScratch } from '../../util/scratch.js';
import { checkSize } from '../discovery/grids.js';
import type { Image } from '../formats/image.js';
import { openImages } from '../formats/open.js';
import { isInside } from '../remote/roots.js';
import type { ItemOptions } from './find.js';
import type { Granule } from './granule.js';
import { RangesIgnored, RemoteFile, type Transfer } from './remote-file.js';
import { openRemoteTiff, rangesFor, type RemoteTiff } from './remote-tiff.js';
import { writeSparseCopy } from './sparse-copy.js';
import { windowOn, type Window } from './window.js';

/** An image of the asset `key`. Its `path` is a TIFF that holds at least the wanted pixels. */
export interface FetchedImage extends Image {
  key: string;
}

/** The bands of an asset that are read, from 0, with its transparency. Throws `INPUT` if the file lacks one. */
function bandsRead({ bands, item }: Granule, key: string, image: Image): number[] {
  const own = bands.filter((band) => band.key === key).map(({ band }) => band);
  const lacking = own.find((band) => band > image.bands.length);
  if (!lacking) return [...own, ...(typeof image.mask === 'number' ? [image.mask] : [])].map((band) => band - 1);
  const cause = `${image.label} has no band ${lacking}.`;
  throw new VerdureError('INPUT', `${cause} Check --assets and --bands against Item ${item.id}.`);
}

async function checkedWindow(image: Image, options: ItemOptions): Promise<Window | undefined> {
  const window = await windowOn(image, options);
  if (window) checkSize(image.label, cropGrid(image.grid, window.bounds));
  return window;
}

/** The requests for the wanted part of a TIFF. Undefined when it lies outside the window. */
export async function planRanges(granule: Granule, key: string, { tiff, image }: RemoteTiff, options: ItemOptions) {
  const window = await checkedWindow(image, options);
  return window && rangesFor(tiff.layout, bandsRead(granule, key, image), window);
}

/** Download a file. Of a format that only GDAL reads, such as HDF, only the window of each needed layer is kept. */
async function fetchWhole(file: RemoteFile, path: string, options: ItemOptions): Promise<Image[]> {
  await file.download(path);
  return withScratch(async (scratch) => {
    // Whatever the file is, it may name no other.
    const allowPath = (other: string): boolean => other === path || isInside(scratch, other);
    const { index, mask } = options;
    const images = await openImages({ path, label: file.label }, { index, mask, scratch, allowPath });
    if (typeof images === 'string') throw new VerdureError('INPUT', `${file.label} is ${images}. Check --assets.`);
    const kept: Image[] = [];
    for (const [at, image] of images.entries()) {
      const window = await checkedWindow(image, options);
      if (!window) continue;
      if (!image.gdal) return [image];
      if (image.mask === 'stored') {
        throw new VerdureError(
          'INPUT',
          `${file.label} has a mask that cannot be kept. Download it, and give it as a file.`,
        );
      }
      const { copyToTiff } = await import('../formats/gdal.js');
      await copyFile(await copyToTiff(image.gdal, file.label, window.bounds), `${path}-${at}.tif`);
      kept.push({ ...image, path: `${path}-${at}.tif`, grid: cropGrid(image.grid, window.bounds), gdal: undefined });
    }
    await rm(path);
    return kept;
  });
}

async function fetchAsset(granule: Granule, key: string, file: RemoteFile, path: string, options: ItemOptions) {
  const remote = granule.container ? undefined : await openRemoteTiff(file);
  if (!remote) return fetchWhole(file, path, options);
  const ranges = await planRanges(granule, key, remote, options);
  if (!ranges) return [];
  try {
    await writeSparseCopy(file, remote.tiff, ranges, path);
  } catch (error) {
    if (error instanceof RangesIgnored) return fetchWhole(file, path, options);
    throw error;
  }
  return [{ ...remote.image, path }];
}

/** The granule's images. There are none if it lies outside the box or the area. */
export async function fetchGranule(granule: Granule, folder: string, options: ItemOptions, transfer: Transfer) {
  const files = Object.entries(granule.item.assets).map(
    ([key, { href }]) => [key, new RemoteFile(href, transfer)] as const,
  );
  const fetched: FetchedImage[] = [];
  for (const [at, [key, file]] of files.entries()) {
    const images = await fetchAsset(granule, key, file, join(folder, `asset-${at}`), {
      ...options,
      index: granule.index,
    });
    if (images.length === 0) return [];
    if (!granule.container) bandsRead(granule, key, images[0]);
    fetched.push(...images.map((image) => ({ ...image, key })));
  }
  return fetched;
}
