import { Flag, type Plane, type Region } from '../../raster/cube.js';
import type { Grid } from '../../raster/grid.js';
import type { Scene } from '../../window/delivery.js';
import type { Layer, SceneSource } from '../../window/scene-source.js';
import type { QualityRole } from '../../window/scene-source.js';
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

function decode({ product, layers, unchecked }: SceneSource, readings: Map<Layer, Reading>, region: Region) {
  const profile = profileOf(product);
  const samplesOf = (layer: Layer) => readings.get(layer)!.samples;
  const quality = layers.find(({ role }) => role in profile.quality);
  const mask = layers.find(({ role }) => role === 'mask');
  const own = layers.filter((layer) => layer !== quality && layer !== mask);
  const values =
    own.length === 1 ? indexValues(samplesOf(own[0]), own[0], profile) : computedValues(own.map(samplesOf), own);
  const flags = quality
    ? qualityFlags(samplesOf(quality), quality, product, profile.quality[quality.role as QualityRole]!)
    : new Uint8Array(values.length).fill(unchecked ? Flag.marginal : Flag.good);
  if (mask) {
    const opaque = samplesOf(mask);
    for (let cell = 0; cell < flags.length; cell++) if (opaque[cell] === 0) flags[cell] = Flag.missing;
  }
  for (const layer of layers) markUncovered(flags, region, readings.get(layer)!.covered);
  return { values, flags, outOfRange: reconcile(values, flags) };
}

/** Read `region` of `grid` from each scene, and only that part of each file. Pixels outside a scene are missing. */
export async function readScenes(scenes: readonly Scene[], grid: Grid, region: Region): Promise<DecodedPlane[]> {
  const layers = scenes.flatMap(({ source }) => source.layers);
  const readings = await readLayers(layers, grid, region);
  return scenes.map(({ source }) => decode(source, readings, region));
}
