import { basename, resolve } from 'node:path';
import { BAND_NAMES, EXPORT_ITEM } from '../../raster/bands.js';
import { firstAndCount } from '../../util/collections.js';
import type { Image } from '../formats/image.js';
import { dateInName } from '../names/dates.js';
import { isSummaryName } from '../names/layers.js';
import { looksLikeMask } from '../names/masks.js';
import { productNamed } from '../names/products.js';
import type { DiscoverOptions, Notes } from '../options.js';
import { profileWith } from '../products/profiles.js';
import { findCandidates, type Candidate } from './candidates.js';
import { noteOnUnknownMasks } from './roles.js';
import { checkBandsFit, stemOf } from './stated-layers.js';

/**
 * Drop duplicates: a VRT beside its own sources would give each scene twice. If the VRT only stacks dated files, keep
 * those files. Otherwise keep the VRT.
 */
function withoutDuplicates(images: Image[]): Image[] {
  const vrts = images.filter(({ gdal }) => gdal?.drivers[0] === 'VRT');
  const given = new Set(vrts.length > 0 ? images.map(({ path }) => path) : []);
  const duplicates = vrts.flatMap(({ path, companions, bands }) => {
    const sources = companions.map((label) => resolve(label)).filter((source) => given.has(source));
    const isStack = sources.length === bands.length && sources.every((source) => dateInName(basename(source)));
    return isStack && bands.length > 1 ? [path] : sources;
  });
  const left = new Set(duplicates);
  return images.filter(({ path }) => !left.has(path));
}

/**
 * Drop statistics such as "ndvi_mean.tif" that lie beside ordinary scenes. A series named all "ndvi_max_..." is kept.
 */
function withoutSummaries(candidates: Candidate[], notes: Notes): Candidate[] {
  const indices = candidates.filter(({ layer }) => !layer || layer === 'ndvi' || layer === 'evi');
  const isSummary = ({ image }: Candidate): boolean => image.bands.length === 1 && isSummaryName(basename(image.label));
  const summaries = new Set(indices.filter(isSummary));
  const plain = indices.filter((candidate) => candidate.date && !summaries.has(candidate));
  const placeOf = ({ layer, date, image }: Candidate): string => [layer, date, image.grid.origin].join();
  const taken = new Set(plain.map(placeOf));
  const isDated = ({ image }: Candidate): boolean => !!dateInName(basename(image.label));
  const strays = new Set(
    [...summaries].filter(
      (summary) => taken.has(placeOf(summary)) || plain.length > (isDated(summary) ? summaries.size : 0),
    ),
  );
  const labels = [...strays].map(({ label }) => label);
  for (const path of labels) notes.skipped.push({ path, reason: 'named as a statistic, not a scene' });
  if ([...strays].some(isDated))
    notes.warnings.push(
      `Left out ${firstAndCount(labels)}: named as a statistic. To read them, give them alone, with their own --tile.`,
    );
  return candidates.filter((candidate) => !strays.has(candidate));
}

/** Drop Verdure's own results, which are not observations. An exported index is kept if there is no other input. */
function withoutResults(images: Image[], notes: Notes): Image[] {
  const exported = ({ items }: Image) => items.get(EXPORT_ITEM.toLowerCase());
  const isPublished = ({ bands }: Image): boolean =>
    bands.map(({ description }) => description).join() === BAND_NAMES.join();
  const others = images.filter((image) => !exported(image) && !isPublished(image));
  const kept = others.length > 0 ? others : images.filter((image) => /^(filled|smoothed)$/.test(exported(image) ?? ''));
  const read = new Set(kept);
  for (const image of images.filter((one) => !read.has(one))) {
    const reason = exported(image)
      ? `Verdure's export of the ${exported(image)} band`
      : 'an image from a Verdure store';
    notes.skipped.push({ path: image.label, reason });
  }
  return kept;
}

const nameOf = ({ image, band }: Candidate): string =>
  [image.name, image.bands[band - 1].description, stemOf(image)].find((name) => name && looksLikeMask(name)) ?? '';

/**
 * Drop the layers that look like masks but have unknown codes, since a mask does not say whether 1 means cloud or
 * clear. Unless another layer marks the clouds, warn that they count as data.
 */
function withoutUnknownMasks(bands: Candidate[], notes: Notes): Candidate[] {
  const suspects = new Set(
    bands.filter((band) => (!band.layer || band.layer === 'other' || band.layerFromFolder) && nameOf(band)),
  );
  const rest = bands.filter((band) => !suspects.has(band));
  // With nothing else to read, the word is part of a place's name, as in "cloud_forest".
  if (rest.every(({ layer }) => layer === 'other' || layer === 'qa')) return bands;
  const masks = [...suspects].filter(({ date, dateText, image }) => date ?? dateText ?? image.bands.length > 1);
  const isMasked = rest.some(({ layer }) => layer === 'cloud-mask' || (layer && profileWith(layer)));
  if (masks.length > 0 && !isMasked) notes.warnings.push(noteOnUnknownMasks(masks));
  return rest;
}

/**
 * Apply `--product`. It overrides the product in names, but a name still tells Terra from Aqua and Landsat 7 from 8.
 */
function withUserProduct(candidates: Candidate[], { product }: DiscoverOptions): Candidate[] {
  if (!product) return candidates;
  const given = productNamed(product);
  const family = (id = ''): string => id.replace('-toa', '');
  return candidates.map((candidate) => {
    const sensor =
      family(candidate.product) === family(given.product) ? (candidate.sensor ?? given.sensor) : given.sensor;
    return { ...candidate, product: given.product, sensor };
  });
}

/** The bands of these images that may belong to a scene. */
export function selectBands(images: Image[], options: DiscoverOptions, notes: Notes): Candidate[] {
  checkBandsFit(images, options);
  const bands = withoutDuplicates(withoutResults(images, notes)).flatMap((image) => findCandidates(image, options));
  const useful = withoutUnknownMasks(bands, notes).filter(({ layer }) => layer !== 'other');
  return withUserProduct(withoutSummaries(useful, notes), options);
}
