import { clip } from '../../raster/align.js';
import type { Region } from '../../raster/cube.js';
import { withTiff } from '../../raster/geotiff/open.js';
import { storesRegion } from '../../raster/geotiff/region.js';
import type { Grid } from '../../raster/grid.js';
import type { Layer } from '../../window/scene-source.js';

/** The pixels of `source` from the one under the first pixel centre of `region` of `grid` to the one under the last. */
function regionIn(source: Grid, grid: Grid, region: Region): Region {
  const under = (axis: 0 | 1, pixel: number): number =>
    Math.floor((grid.origin[axis] - source.origin[axis] + (pixel + 0.5) * grid.step[axis]) / source.step[axis]);
  const [x, y] = [under(0, region.x), under(1, region.y)];
  const [right, bottom] = [under(0, region.x + region.width - 1), under(1, region.y + region.height - 1)];
  return { x, y, width: right - x + 1, height: bottom - y + 1 };
}

/**
 * For each of `regions` of `grid`, whether a layer's file may store any pixels there. False where the region lies
 * outside the layer, or on tiles or strips that a sparse TIFF leaves out. Only the file's header is read, once.
 */
export async function storedRegions(layer: Layer, grid: Grid, regions: readonly Region[]): Promise<boolean[]> {
  const parts = regions.map((region) => clip(regionIn(layer.grid, grid, region), layer.grid));
  if (layer.gdal) return parts.map((part) => !!part);
  return withTiff(layer.path, layer.label, (tiff) => {
    const { width, height, bands } = tiff.layout;
    // A file that has changed since it was discovered is left for the reader to report.
    const hasChanged = width !== layer.grid.width || height !== layer.grid.height || layer.band > bands;
    return parts.map((part) => !!part && (hasChanged || storesRegion(tiff, layer.band - 1, part)));
  });
}
