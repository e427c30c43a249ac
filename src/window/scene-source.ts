import type { Grid } from '../raster/grid.js';
import { SENTINEL_OFFSET, type OffsetEvidence } from './scene-offset.js';

export type Index = 'ndvi' | 'evi';
export type SpectralBand = 'red' | 'nir' | 'blue';
export type QualityRole =
  'reliability' | 'vi-quality' | 'modland' | 'qa-pixel' | 'pixel-qa' | 'bqa' | 'fmask' | 'scl' | 'qa60';
/**
 * What a layer is read for. A `mask` is a file's own transparency: 0 where there is no data. A `cloud-mask` is a quality
 * layer that belongs to no product, and brings its own `rule`.
 */
export type Role = Index | SpectralBand | QualityRole | 'cloud-mask' | 'mask';

export const isQualityRole = (role: string): boolean => !['ndvi', 'evi', 'red', 'nir', 'blue', 'mask'].includes(role);

/** A stored number times `scale`, plus `offset`, is the index or the reflectance. */
export interface Scaling {
  scale: number;
  offset: number;
}

/** How GDAL's tools copy an image to a GeoTIFF when it is first read. */
export interface GdalSource {
  /** The file's driver, then those of any files that it reads. */
  drivers: string[];
  /** The file, or GDAL's name for one of its subdatasets. */
  dataset: string;
  /** The folder that takes the copy. */
  scratch: string;
  /** Copy the image's transparency mask in place of its bands. */
  mask?: boolean;
  /** Copy the bands as doubles, since they are 64-bit integers. */
  asDoubles?: boolean;
}

/** One band of one file. */
export interface Layer extends Scaling {
  role: Role;
  path: string;
  /** The file as the user knows it. */
  label: string;
  /** Counted from 1. */
  band: number;
  grid: Grid;
  /** Stored numbers that mean "no data". */
  nodata: number[];
  /** The lowest valid index, times 10000, where it is not the product's. */
  lowest?: number;
  /** What a `cloud-mask`'s codes mean, as `--mask` spells it after the colon. */
  rule?: string;
  gdal?: GdalSource;
  /** Of a stack that will be read many times: a folder for whatever makes that cheaper. */
  scratch?: string;
}

/** The pixels that an area touches. */
export interface AreaMask {
  /** Of the area's polygons, and so the same on any grid. */
  digest: string;
  /** Its pixels line up with the tile's. */
  grid: Grid;
  /** For each row of `grid`, the columns at which runs of pixels inside the area start and end, in turn. */
  rows: number[][];
}

/** Which files and bands hold a scene, and how their numbers become index values and flags. Plain JSON. */
export interface SceneSource {
  /** The id of the product's profile. */
  product: string;
  /** The index, or the reflectances that give it; then any quality layer and mask. */
  layers: Layer[];
  /** Pixels outside it are missing. */
  area?: AreaMask;
  /** The scene lacks the quality layer that the rest of its series has, so its values are at best marginal. */
  unchecked?: boolean;
  /** The user said something about how to read it. */
  stated?: boolean;
  /** The user vouches for its values, so they are not compared with those of other scenes. */
  trusted?: boolean;
  /** Index values, times 10000, that were found to fill its masked pixels. */
  masked?: number[];
  /** For Sentinel-2's reflectances, unless the user stated their offset. */
  offsetEvidence?: OffsetEvidence;
  /** No other scene in the delivery showed the offset, so the tile's history may still change it. */
  offsetOpen?: boolean;
}

const isReflectance = ({ role }: Layer): boolean => role === 'red' || role === 'nir' || role === 'blue';

/** Whether the index is computed from reflectances. */
export const isComputed = ({ layers }: SceneSource): boolean => isReflectance(layers[0]);

export function withSentinelOffset(source: SceneSource, has: boolean): SceneSource {
  const offset = has ? SENTINEL_OFFSET : 0;
  return { ...source, layers: source.layers.map((layer) => (isReflectance(layer) ? { ...layer, offset } : layer)) };
}
