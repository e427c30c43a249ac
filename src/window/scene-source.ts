import type { Grid } from '../raster/grid.js';

export type Index = 'ndvi' | 'evi';
export type SpectralBand = 'red' | 'nir' | 'blue';
export type QualityRole =
  'reliability' | 'vi-quality' | 'modland' | 'qa-pixel' | 'pixel-qa' | 'bqa' | 'fmask' | 'scl' | 'qa60';
/** What a layer is read for. A `mask` is a file's own transparency: 0 where there is no data. */
export type Role = Index | SpectralBand | QualityRole | 'mask';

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
  gdal?: GdalSource;
  /** Of a stack that will be read many times: a folder for whatever makes that cheaper. */
  scratch?: string;
}

/** Which files and bands hold a scene, and how their numbers become index values and flags. Plain JSON. */
export interface SceneSource {
  /** The id of the product's profile. */
  product: string;
  /** The index, or the reflectances that give it; then any quality layer and mask. */
  layers: Layer[];
  /** The scene lacks the quality layer that the rest of its series has, so its values are at best marginal. */
  unchecked?: boolean;
}
