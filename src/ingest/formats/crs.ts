import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { MODIS_RADIUS } from '../../raster/crs.js';
import { readGrid } from '../../raster/geotiff/georeference.js';
import type { Items } from '../../raster/geotiff/metadata.js';
import { withTiff } from '../../raster/geotiff/open.js';
import type { Crs, Grid } from '../../raster/grid.js';
import { runGdal } from './gdal-tools.js';

const TILE_METRES = 1111950.519667;
const cache = new Map<string, Crs>();
const MAX_CACHED = 256;

/** Convert WKT or a PROJ string to GeoTIFF keys, by having GDAL write a 1 x 1 file. Results are cached. */
export async function resolveCrs(definition: string, scratch: string, label: string): Promise<Crs> {
  let crs = cache.get(definition);
  if (crs) return crs;
  const path = join(scratch, `${randomUUID()}.tif`);
  const args = ['-of', 'GTiff', '-outsize', '1', '1', '-a_ullr', '0', '1', '1', '0', '-a_srs', definition, path];
  await runGdal('gdal_create', args, { drivers: [], scratch }, label);
  crs = await withTiff(path, label, (tiff) => readGrid(tiff).grid.crs);
  if (cache.size < MAX_CACHED) cache.set(definition, crs);
  return crs;
}

type Placement = Pick<Grid, 'origin' | 'step'> & { definition: string };

/** Where a whole VIIRS or MODIS granule lies, from its tile numbers. GDAL 3.6 finds no grid in VIIRS files. */
export function granulePlacement(items: Items, width: number, height: number): Placement | undefined {
  if (width === 7200 && height === 3600 && /13C\d/.test(items.get('shortname') ?? '')) {
    return { origin: [-180, 90], step: [0.05, -0.05], definition: 'EPSG:4326' };
  }
  const [h, v] = ['horizontal', 'vertical'].map((way) => Number.parseInt(items.get(`${way}tilenumber`) ?? ''));
  if (Number.isNaN(h + v) || width !== height || ![1200, 2400, 4800].includes(width)) return undefined;
  return {
    origin: [(h - 18) * TILE_METRES, (9 - v) * TILE_METRES],
    step: [TILE_METRES / width, -TILE_METRES / height],
    definition: `+proj=sinu +R=${MODIS_RADIUS} +units=m`,
  };
}
