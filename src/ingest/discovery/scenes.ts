import { basename } from 'node:path';
import { Flag } from '../../raster/cube.js';
import type { Grid } from '../../raster/grid.js';
import type { Scene } from '../../window/delivery.js';
import type { Layer } from '../../window/scene-source.js';
import type { DiscoverOptions, Notes } from '../options.js';
import { profileOf } from '../products/profiles.js';
import { parseMaskRule } from '../products/stated.js';
import type { Pairing } from './pairing.js';
import { readCodes } from './pixel-checks.js';
import type { BandAssignment, AssignedBand } from './roles.js';
import { resolveScaling } from './scaling.js';

function layerOf({ role, image, band, rule }: AssignedBand, others: (number | undefined)[]): Layer {
  const { path, label, grid, gdal } = image;
  const nodata = [...new Set([image.bands[band - 1].nodata, ...others])].filter((value) => value !== undefined);
  return { role, path, label, band, grid, nodata, scale: 1, offset: 0, gdal, ...(rule && { rule }) };
}

/** The codes above a byte product's valid range. They mark cloud and sea, and would otherwise be read as an index. */
function codesAbove({ image, band }: AssignedBand): number[] {
  const range =
    image.samples === 'byte' && (image.bands[band - 1].items.get('valid_range') ?? image.items.get('valid_range'));
  // Copernicus Global Land's files do not always carry the tag.
  const usual = image.samples === 'byte' && /c_gls_ndvi/i.test(basename(image.label)) ? 250 : 255;
  const top = Number((range || '').match(/\d+/g)?.[1] ?? usual);
  return Array.from({ length: Math.max(0, 255 - top) }, (_, at) => top + 1 + at);
}

/**
 * MODIS's valid range, for an index of unknown product whose name says MODIS. Resampling and lossy compression smear
 * its fill of -3000, and only the range then tells it from data.
 */
function rangeByName({ image, role }: AssignedBand, product: string): Pick<Layer, 'lowest'> {
  const isModis = product === 'index' && /(?<![a-z])modis/i.test(basename(image.label));
  return isModis && (role === 'ndvi' || role === 'evi') ? { lowest: profileOf('mod13').lowest } : {};
}

/** A quality layer's 0 is its best code, and so is one that the user calls clear, even where a program has tagged it as "no data". */
function qualityLayer(band: AssignedBand): Layer {
  const layer = layerOf(band, []);
  const isClear = (code: number): boolean =>
    !!band.rule?.startsWith('clear=') && parseMaskRule(band.rule)!(code) === Flag.good;
  return { ...layer, nodata: layer.nodata.filter((value) => value !== 0 && !isClear(value)) };
}

/** The image's mask layer, if it has one. A mask stored separately from the bands is read through GDAL. */
async function maskLayers({ image }: AssignedBand, options: DiscoverOptions): Promise<Layer[]> {
  const { mask, path, label, grid } = image;
  if (!mask) return [];
  const layer: Layer = { role: 'mask', path, label, band: 1, grid, nodata: [], scale: 1, offset: 0 };
  if (mask !== 'stored') return [{ ...layer, band: mask, gdal: image.gdal }];
  const { scratchFolder, stage } = await import('../formats/stage.js');
  const dataset = image.gdal?.dataset ?? (await stage(image, 'GTiff', options)).path;
  return [
    { ...layer, gdal: { drivers: ['GTiff'], scratch: scratchFolder(options), ...image.gdal, dataset, mask: true } },
  ];
}

/** A MODIS or VIIRS layer called just "QA" is reliability or VI Quality. Only the second has large codes. */
async function resolveQualityKind(pairings: Pairing[], grid: Grid): Promise<void> {
  const unsure = pairings.flatMap(({ quality }) =>
    quality?.layer === 'qa' && quality.role === 'vi-quality' ? quality : [],
  );
  if (unsure.length === 0 || (await readCodes(unsure.map(qualityLayer), grid)).some((code) => code > 255)) return;
  for (const band of unsure) band.role = 'reliability';
}

/** Build a scene from each pairing, with the scaling and nodata values of its layers. */
export async function buildScenes(
  pairings: Pairing[],
  assignment: BandAssignment,
  grid: Grid,
  options: DiscoverOptions,
  notes: Notes,
) {
  const { id: product, reflectance } = assignment.profile;
  const scaledBands = pairings.map(({ values }) => {
    const fills = [options.nodata, values.length > 1 ? reflectance?.fill : undefined];
    return values.map((band) => {
      const range = options.product || options.trustValues ? {} : rangeByName(band, product);
      return { assigned: band, layer: { ...layerOf(band, [...fills, ...codesAbove(band)]), ...range } };
    });
  });
  await resolveQualityKind(pairings, grid);
  await resolveScaling(scaledBands.flat(), assignment, grid, options, notes);
  const someChecked = !!options.mask || options.expectsQuality || pairings.some(({ quality }) => quality);
  const { scale, offset, nodata, bands, mask, trustValues } = options;
  const stated = [scale, offset, nodata, bands, mask, options.product].some((value) => value !== undefined);
  const usersWord = { ...(stated && { stated }), ...(trustValues && { trusted: true }) };
  const scenes: Scene[] = [];
  for (const [at, { date, part, values, quality }] of pairings.entries()) {
    const [lead] = values;
    const layers = scaledBands[at].map(({ layer }) => layer);
    layers.push(...(quality ? [qualityLayer(quality)] : []), ...(await maskLayers(lead, options)));
    const images = [...values, ...(quality ? [quality] : [])].map(({ image }) => image);
    const files = [...new Set(images.flatMap(({ label, companions }) => [label, ...companions]))];
    const source = { product, layers, ...(someChecked && !quality && { unchecked: true }), ...usersWord };
    scenes.push({ date, part, stamp: options.stamp || (lead.stamp ?? ''), label: lead.label, files, source });
  }
  return scenes;
}
