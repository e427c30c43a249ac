import { Flag, NODATA, type Plane, type Region } from '../../raster/cube.js';
import type { Grid } from '../../raster/grid.js';
import type { Scene } from '../../window/delivery.js';
import { isComputed, isQualityRole, type Layer, type SceneSource } from '../../window/scene-source.js';
import { markOutside, touchesMask } from '../area.js';
import { storedRegions } from '../formats/stored-regions.js';
import { profileOf } from '../products/profiles.js';
import { readLayers, type Reading } from './layers.js';
import { computedValues, indexValues, qualityFlags, reconcile } from './values.js';

export interface DecodedPlane extends Plane {
  /** How many values passed the quality layer but were outside the index's valid range. They become missing. */
  outOfRange: number;
}

function markUncovered(flags: Uint8Array, region: Region, covered: Region = { x: 0, y: 0, width: 0, height: 0 }) {
  if (covered.width === region.width && covered.height === region.height) return;
  let from = 0;
  for (let y = covered.y; y < covered.y + covered.height; y++) {
    flags.fill(Flag.missing, from, y * region.width + covered.x);
    from = y * region.width + covered.x + covered.width;
  }
  flags.fill(Flag.missing, from);
}

type Readings = Map<Layer, Reading>;

/** A scene's flags, from its quality layer, its mask and its extent. Its values are not looked at. */
export function flagsFrom({ product, layers, unchecked }: SceneSource, readings: Readings, region: Region): Uint8Array {
  const quality = layers.find(({ role }) => isQualityRole(role));
  const mask = layers.find(({ role }) => role === 'mask');
  const flags = quality
    ? qualityFlags(readings.get(quality)!.samples, quality, profileOf(product))
    : new Uint8Array(region.width * region.height).fill(unchecked ? Flag.marginal : Flag.good);
  if (mask) {
    const opaque = readings.get(mask)!.samples;
    for (let cell = 0; cell < flags.length; cell++) if (opaque[cell] === 0) flags[cell] = Flag.missing;
  }
  for (const layer of layers) markUncovered(flags, region, readings.get(layer)!.covered);
  return flags;
}

function decode(source: SceneSource, readings: Readings, grid: Grid, region: Region): DecodedPlane {
  const own = source.layers.filter(({ role }) => role !== 'mask' && !isQualityRole(role));
  const samples = own.map((layer) => readings.get(layer)!.samples);
  const values = isComputed(source)
    ? computedValues(samples, own)
    : indexValues(samples[0], own[0], profileOf(source.product));
  for (const masked of source.masked ?? []) {
    for (let cell = 0; cell < values.length; cell++) if (values[cell] === masked) values[cell] = NODATA;
  }
  const flags = flagsFrom(source, readings, region);
  if (source.area) markOutside(flags, source.area, grid, region);
  return { values, flags, outOfRange: reconcile(values, flags) };
}

/** Read `region` of `grid` from each scene, and only that part of each file. Pixels outside a scene are missing. */
export async function readScenes(scenes: readonly Scene[], grid: Grid, region: Region): Promise<DecodedPlane[]> {
  const layers = scenes.flatMap(({ source }) => source.layers);
  const readings = await readLayers(layers, grid, region);
  return scenes.map(({ source }) => decode(source, readings, grid, region));
}

/**
 * For each of `regions` of `grid`, whether a scene may have anything there. It has nothing outside its area, or where
 * none of its files stores pixels. Only headers are read.
 */
export async function regionsReached({ area, layers }: SceneSource, grid: Grid, regions: readonly Region[]) {
  const inside = regions.map((region) => !area || touchesMask(area, grid, region));
  let reached = regions.map(() => false);
  for (const layer of layers) {
    if (inside.every((isInside, at) => !isInside || reached[at])) break;
    const stored = await storedRegions(layer, grid, regions);
    reached = reached.map((already, at) => already || (inside[at] && stored[at]));
  }
  return reached;
}
