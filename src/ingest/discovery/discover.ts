import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { codeOf, messageOf, VerdureError } from '../../errors.js';
import { firstAndCount, groupBy } from '../../util/collections.js';
import { concurrently } from '../../util/concurrently.js';
import type { Delivery } from '../../window/delivery.js';
import { withOutline } from '../area.js';
import { whyUnread } from '../formats/drivers.js';
import type { Image } from '../formats/image.js';
import { NOT_A_RASTER, NOT_NEEDED, openImages } from '../formats/open.js';
import { listFiles, type InputFile } from '../list.js';
import type { DiscoverOptions, Notes } from '../options.js';
import { checkStated } from '../products/stated.js';
import { withoutBadFiles, withoutUnmasked, type BadFile } from './bad-files.js';
import { buildDelivery } from './build-delivery.js';
import type { Candidate } from './candidates.js';
import { assignDates } from './dating.js';
import { granuleConflict, granuleError } from './granules.js';
import { selectBands } from './select-bands.js';
import { groupIntoTiles, idWordsOf } from './tiles.js';

export type { DiscoverOptions } from '../options.js';

/** The result of `discover`: the tiles found, the files skipped and any warnings. */
export interface Discovery extends Notes {
  /** Each tile with all its scenes, sorted by tile id. There is at least one. */
  tiles: Delivery[];
  /** The files that `skipBad` left out, if any. They are among `skipped` too. */
  bad?: BadFile[];
  /** The service gives each tile its scenes in one update, and not date by date. */
  isOneUpdate?: boolean;
}

const MAX_BANDS = 500_000;

async function openAllImages(
  files: InputFile[],
  options: DiscoverOptions,
  notes: Notes,
  bad: BadFile[],
): Promise<Image[]> {
  let bands = 0;
  const brokenVrts: unknown[] = [];
  const found = await concurrently(files, Math.min(8, availableParallelism()), async (file) => {
    const images = await openImages(file, options).catch((error: unknown) => {
      if (codeOf(error) !== 'INPUT') throw error;
      // A VRT holds no pixels, and one that came with a download often names paths that have since moved.
      if (/\.vrt$/i.test(file.label) && !options.allowPath) {
        brokenVrts.push(error);
        return 'a VRT that cannot be read';
      }
      if (!options.skipBad) throw error;
      bad.push({ path: file.label, reason: messageOf(error) });
      return [];
    });
    if (typeof images === 'string') return void notes.skipped.push({ path: file.label, reason: images });
    bands += images.reduce((sum, image) => sum + image.bands.length, 0);
    if (bands <= MAX_BANDS) return images;
    throw new VerdureError('INPUT', `With ${file.label} the inputs hold over ${MAX_BANDS} bands. Give fewer at once.`);
  });
  const images = found.flatMap((some = []) => some);
  if (brokenVrts.length === 0) return images;
  if (images.length === 0) throw brokenVrts[0];
  notes.warnings.push(`Left out ${brokenVrts.length > 1 ? 'VRTs' : 'a VRT'}, since ${messageOf(brokenVrts[0])}`);
  return images;
}

function nothingFoundError(inputs: readonly string[], skipped: Notes['skipped']): VerdureError {
  const mostUseful =
    skipped.find(({ path }) => whyUnread(path)) ?? skipped.find(({ reason }) => reason !== NOT_A_RASTER);
  const { path, reason } = mostUseful ?? skipped[0] ?? {};
  const cause = `There is no scene in ${firstAndCount(inputs)}: ${path ? `${path} is ${reason}` : 'it holds no files'}.`;
  const advice = whyUnread(path ?? '') ? '' : ' Give NDVI or EVI rasters, or red and near-infrared bands.';
  return new VerdureError('INPUT', cause + advice);
}

/** Each file that no scene reads, once, with the first reason given for it. */
function skippedFiles(files: InputFile[], tiles: Delivery[], { skipped }: Notes, dates = ''): Notes['skipped'] {
  const read = new Set([dates, ...tiles.flatMap(({ scenes }) => scenes.flatMap((scene) => scene.files))]);
  const used = new Set([...read].map((path) => resolve(path)));
  const reasons = new Map(files.map(({ label }) => [label, NOT_NEEDED]));
  for (const { path, reason } of skipped.toReversed()) reasons.set(path, reason);
  return [...reasons].flatMap(([path, reason]) => (read.has(path) || used.has(resolve(path)) ? [] : { path, reason }));
}

async function buildTiles(candidates: Candidate[], options: DiscoverOptions, notes: Notes): Promise<Delivery[]> {
  const bands = groupBy(candidates, ({ image, layer }) => `${image.label}\n${image.name}\n${layer}`);
  const stacks = new Set([...bands.values()].flatMap(([{ image }, second]) => (second ? image.label : [])));
  const tiles: Delivery[] = [];
  const found = groupIntoTiles(await assignDates(candidates, options, notes), options, notes);
  for (const [tile, own] of found) {
    const delivery = await buildDelivery(tile, own, options, notes);
    const conflict =
      delivery && options.checkGranules && granuleConflict(delivery, options, (file) => stacks.has(file));
    if (conflict) throw granuleError(conflict);
    if (delivery) tiles.push(options.tile ? delivery : { ...delivery, idWords: idWordsOf(tile, own) });
    else
      for (const { image } of own)
        notes.skipped.push({ path: image.label, reason: `outside ${options.bbox ? '--bbox' : '--area'}` });
  }
  if (tiles.length > 0) return tiles;
  const [place, advice] = options.bbox
    ? [`--bbox ${options.bbox.join()}`, 'Give --bbox west,south,east,north']
    : [options.area ?? 'The area', 'Check that longitude comes first'];
  const cause = `${place} does not touch ${found[0][1][0].image.label}.`;
  throw new VerdureError('INPUT', `${cause} ${advice}; verdure inspect shows the extent.`);
}

/**
 * Find the scenes in files, folders and globs, and work out how to read each one.
 *
 * @param inputs Paths of local files or folders, or glob patterns.
 * @param stated Overrides for what names and tags say. Formats that only GDAL reads should be given `scratch`.
 * @returns The tiles with their scenes, the files that were skipped, and any warnings.
 * @throws A `VerdureError` with code `INPUT`, naming the file, for anything that would otherwise be misread.
 * @example
 * const { tiles, warnings } = await discover(['downloads'], { index: 'evi' });
 * for (const { tile, scenes } of tiles) console.log(tile, scenes.length);
 */
export async function discover(inputs: readonly string[], stated: DiscoverOptions = {}): Promise<Discovery> {
  checkStated(stated);
  const listed: Notes = { skipped: [], warnings: [] };
  const options = await withOutline(stated, listed.warnings);
  const files = await listFiles(inputs, options, listed);
  const bad: BadFile[] = [];
  const images = await withoutBadFiles(files, options, bad, (rest) => openAllImages(rest, options, listed, bad));
  if (images.length === 0 && bad.length > 0) throw new VerdureError('INPUT', bad[0].reason);

  const { found, notes } = await withoutBadFiles(files, options, bad, async (rest) => {
    const labels = new Set(rest.map(({ label }) => label));
    const sound = images.filter(({ label }) => labels.has(label));
    const notes = structuredClone(listed);
    const candidates = selectBands(sound, options, notes);
    if (candidates.length > 0) return { found: await buildTiles(candidates, options, notes), notes };
    throw bad.length > 0
      ? new VerdureError('INPUT', bad[0].reason)
      : nothingFoundError(inputs, skippedFiles(files, [], notes));
  });
  const tiles = bad.length > 0 ? withoutUnmasked(found, options, bad) : found;
  if (tiles.length === 0) throw new VerdureError('INPUT', bad[0].reason);
  for (const { path } of bad) notes.skipped.unshift({ path, reason: 'set aside by --skip-bad' });

  const skipped = skippedFiles(files, tiles, notes, options.dates);
  for (const [reason, paths] of groupBy(
    skipped.map(({ path }) => path),
    whyUnread,
  )) {
    if (reason) notes.warnings.push(`Left out ${firstAndCount(paths)}: ${reason}.`);
  }
  return { tiles, skipped, warnings: notes.warnings, ...(bad.length > 0 && { bad }) };
}
