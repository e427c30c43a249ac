import type { Driver } from './drivers.js';

/** A file as GDAL is shown it. */
export interface Staged {
  path: string;
  /** Every driver that reading it takes. */
  drivers: Driver[];
  /** The other files that it is read with, as the user knows them. */
  companions: string[];
  /** Of a VRT, the name of each band's source. */
  bandNames: string[];
}
