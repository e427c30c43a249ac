import { datumCodeOf } from './datums.js';
import { VectorFault, type StatedCrs } from './layer.js';
import type { Point } from './polygons.js';

export type ToLonLat = (x: number, y: number) => Point;

export interface Conversion {
  /** Absent when the coordinates are WGS 84 longitudes and latitudes already. */
  toLonLat?: ToLonLat;
  /** Whether the datum is an old one whose shift to WGS 84 is not known. */
  lacksShift?: boolean;
}

/** The package's own declarations do not resolve as ES modules. */
interface KeyConverter {
  toProj4(keys: Record<string, number>): { proj4: string; errors: object };
}

/** What proj4 makes of a definition. Its declarations leave these fields out. */
interface Parsed {
  a: number;
  b: number;
  datum: { datum_params?: number[] };
}

export const REPROJECT = 'Convert it with ogr2ogr -t_srs EPSG:4326.';
const WGS84_RADIUS = 6378137;

/** The EPSG database comes with the GeoTIFF reader, so a code is looked up as a GeoTIFF's key. */
async function definitionOf(epsg: number): Promise<string | undefined> {
  const converter = (await import('geotiff-geokeys-to-proj4')) as unknown as KeyConverter;
  return [
    converter.toProj4({ GTModelTypeGeoKey: 1, ProjectedCSTypeGeoKey: epsg }),
    converter.toProj4({ GTModelTypeGeoKey: 2, GeographicTypeGeoKey: epsg }),
  ]
    .find(({ errors }) => Object.keys(errors).length === 0)
    ?.proj4;
}

/** To easting and northing. Southern Africa's grids count west and south, and Czechia's south and west. */
function axesOf(definition: string): (x: number, y: number) => Point {
  if (/\+axis=ws|South_Orientated/i.test(definition)) return (x, y) => [-x, -y];
  if (/\+axis=sw/.test(definition)) return (x, y) => [-y, -x];
  return (x, y) => [x, y];
}

/** Axes are left to `axesOf`. Belgium's datum loses its name, under which proj4 has the shift the wrong way round. */
const forProj4 = (definition: string): string => definition.replace(/\+axis=\w+/, '').replace('D_Belge_1972', 'unnamed');

export async function loadConversion({ epsg, text }: StatedCrs = {}): Promise<Conversion> {
  if (epsg === 4326 || epsg === 4979 || (epsg === undefined && text === undefined)) return {};
  if (epsg === undefined && /^GEOGCS\["(GCS_WGS_1984|WGS 84)"/.test(text ?? '')) return {};
  const { default: proj4 } = await import('proj4');
  const parse = (definition?: string): Parsed | undefined => {
    try {
      return definition ? (new proj4.Proj(forProj4(definition)) as unknown as Parsed) : undefined;
    } catch {
      return undefined;
    }
  };
  const definition = [epsg ? await definitionOf(epsg) : undefined, text].find(parse);
  if (!definition) {
    const name = epsg ? `EPSG:${epsg}` : JSON.stringify(text?.slice(0, 60));
    throw new VectorFault(`is in a coordinate system that is not understood (${name}). ${REPROJECT}`);
  }
  const [converter, turn] = [proj4(forProj4(definition), 'WGS84'), axesOf(definition)];
  const toLonLat: ToLonLat = (x, y) => converter.forward<Point>(turn(x, y));
  const { a, b, datum } = parse(definition)!;
  if (datum.datum_params || a === WGS84_RADIUS || a === b) return { toLonLat };
  // Knowing no shift, proj4 gives degrees on the file's own datum. They are shifted in a second step.
  const ownDegrees = `+proj=longlat +a=${a} +b=${b} +datum=EPSG_${datumCodeOf(epsg, text)}`;
  if (!parse(ownDegrees)?.datum.datum_params) return { toLonLat, lacksShift: true };
  const shift = proj4(ownDegrees, 'WGS84');
  return { toLonLat: (x, y) => shift.forward<Point>(toLonLat(x, y)) };
}
