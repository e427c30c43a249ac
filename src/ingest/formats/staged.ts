import type { Driver } from './drivers.js';

/** A file that has been checked and placed in a scratch folder for GDAL to open. */
export interface Staged {
  path: string;
  /** Every driver needed to read it. */
  drivers: Driver[];
  /** Other files needed to read it, by the paths that the user knows. */
  companions: string[];
  /** For a VRT, the name of each band's source. */
  bandNames: string[];
}
