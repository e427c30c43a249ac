import type { Metadata } from '../../raster/geotiff/metadata.js';
import type { Grid } from '../../raster/grid.js';
import type { GdalSource } from '../../window/scene-source.js';
import type { InputFile } from '../list.js';

/** A GeoTIFF, or one subdataset of a container: everything but its pixels. */
export interface Image extends InputFile, Metadata {
  /** The subdataset's name. Empty for a file that is one image. */
  name: string;
  /** Whether it is one layer of a NetCDF band dimension. `--bands` has then named it, and its own bands are dates. */
  isSlice?: boolean;
  grid: Grid;
  /** `none` has a grid of unit pixels. `warped` is rotated, or placed by control points. */
  placed: 'yes' | 'none' | 'warped';
  samples: 'byte' | 'integer' | 'float';
  /** The band that says which pixels hold data (from 1), or `stored` for a mask that only GDAL reads. */
  mask?: number | 'stored';
  gdal?: GdalSource;
  /** Other files needed to read it, such as a header or a VRT's sources. */
  companions: string[];
}

/** An image's origin and pixel step, from GDAL's six-number geotransform. */
export function placementOf(transform?: number[] | 'warped'): Pick<Image, 'placed'> & Pick<Grid, 'origin' | 'step'> {
  if (typeof transform === 'object') {
    const [x, across, rowSkew, y, columnSkew, down] = transform;
    const upright = Math.abs(rowSkew / across) < 1e-9 && Math.abs(columnSkew / down) < 1e-9 && Number.isFinite(x + y);
    if (upright) return { placed: 'yes', origin: [x, y], step: [across, down] };
  }
  return { placed: transform ? 'warped' : 'none', origin: [0, 0], step: [1, -1] };
}
