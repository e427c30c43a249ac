import { Key } from '../raster/crs.js';
import { loadProjection } from '../raster/projection.js';
import { VectorFault, type StatedCrs } from './layer.js';
import type { Point } from './polygons.js';

export type ToLonLat = (x: number, y: number) => Point;

export const REPROJECT = 'Convert it with ogr2ogr -t_srs EPSG:4326.';

/** The EPSG database comes with the GeoTIFF reader, so a code is looked up as that of a grid of unit pixels. */
async function fromCode(epsg: number): Promise<ToLonLat | undefined> {
  for (const [modelType, key] of [
    [1, Key.projectedCode],
    [2, Key.geographicCode],
  ]) {
    const crs = { keys: [1, 1, 0, 2, Key.modelType, 0, 1, modelType, key, 0, 1, epsg], doubles: [], ascii: '' };
    const projection = await loadProjection({ width: 0, height: 0, origin: [0, 0], step: [1, 1], crs });
    if (projection) return (x, y) => projection.toLonLat(x, y);
  }
  return undefined;
}

async function fromText(text: string): Promise<ToLonLat | undefined> {
  const { default: proj4 } = await import('proj4');
  try {
    const converter = proj4(text, 'WGS84');
    return (x, y) => converter.forward<Point>([x, y]);
  } catch {
    return undefined;
  }
}

/** Undefined when the coordinates are WGS 84 longitudes and latitudes already. */
export async function loadToLonLat({ epsg, text }: StatedCrs = {}): Promise<ToLonLat | undefined> {
  if (epsg === 4326 || epsg === 4979 || (epsg === undefined && text === undefined)) return undefined;
  if (epsg === undefined && /^GEOGCS\["(GCS_WGS_1984|WGS 84)"/.test(text ?? '')) return undefined;
  const convert = (epsg ? await fromCode(epsg) : undefined) ?? (text ? await fromText(text) : undefined);
  if (convert) return convert;
  const name = epsg ? `EPSG:${epsg}` : JSON.stringify(text?.slice(0, 60));
  throw new VectorFault(`is in a coordinate system that is not understood (${name}). ${REPROJECT}`);
}
