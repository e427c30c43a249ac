import { definitionOfKeys, loadConversion, type Conversion } from '../raster/conversion.js';
import { VectorFault, type StatedCrs } from './layer.js';

export const REPROJECT = 'Convert it with ogr2ogr -t_srs EPSG:4326.';

/** The EPSG database comes with the GeoTIFF reader, so a code is looked up as a GeoTIFF's key. */
const definitionOf = async (epsg: number): Promise<string | undefined> =>
  (await definitionOfKeys({ GTModelTypeGeoKey: 1, ProjectedCSTypeGeoKey: epsg })) ??
  (await definitionOfKeys({ GTModelTypeGeoKey: 2, GeographicTypeGeoKey: epsg }));

/** Undefined when the coordinates are WGS 84 longitudes and latitudes already. */
export async function conversionFrom({ epsg, text }: StatedCrs = {}): Promise<Conversion | undefined> {
  if (epsg === 4326 || epsg === 4979 || (epsg === undefined && text === undefined)) return undefined;
  if (epsg === undefined && /^GEOGCS\["(GCS_WGS_1984|WGS 84)"/.test(text ?? '')) return undefined;
  for (const definition of [epsg && (await definitionOf(epsg)), text]) {
    const conversion = definition && (await loadConversion(definition, epsg, text));
    if (conversion) return conversion;
  }
  const name = epsg ? `EPSG:${epsg}` : JSON.stringify(text?.slice(0, 60));
  throw new VectorFault(`is in a coordinate system that is not understood (${name}). ${REPROJECT}`);
}
