import type { GdalSource } from '../../../window/scene-source.js';

/** How to rearrange a variable that GDAL would misread. Each number is a place in `sizes`, unless it says otherwise. */
export interface Rearrangement {
  /** GDAL's name for the whole variable. */
  dataset: string;
  /** The length of each dimension, in stored order. */
  sizes: number[];
  x: number;
  y: number;
  /** The dimension that becomes the image's bands, if there is one. */
  series?: number;
  /** For each dimension, the index at which it is held. 0 for those above. */
  held: number[];
  eastFirst: boolean;
  /** The lowest and highest valid stored numbers, where the file gives them in scaled units. */
  valid?: [number, number];
  /** Whether the numbers need more precision than Float32 has. */
  wide: boolean;
  /** Whether they are signed bytes, which GDAL before 3.7 copies as unsigned. */
  signedBytes: boolean;
}

/** A NetCDF variable, with what its axes say about how to copy it. Plain JSON. */
export interface NetcdfSource extends GdalSource {
  /** Whether the rows are stored from south to north. Where this is undefined, GDAL decides. */
  southFirst?: boolean;
  rearrange?: Rearrangement;
}
