import type { Geometry } from 'geojson';

export const MAX_BYTES = 256 * 2 ** 20;

/** A coordinate system as a file states it. The code is tried first, since it also gives the datum's shift. */
export interface StatedCrs {
  epsg?: number;
  /** WKT, or a PROJ string. */
  text?: string;
}

/** One table of a vector file, in its own coordinates. */
export interface Layer {
  name: string;
  /** Undefined when the file states none, or its format is always in WGS 84. */
  crs?: StatedCrs;
  features: { geometry: Geometry | null; properties: Record<string, unknown> | null }[];
}

/** A fault of a vector file. The message follows the file's name, and ends with the way out. */
export class VectorFault extends Error {}
