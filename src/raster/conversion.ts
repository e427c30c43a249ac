/** Between WGS 84 and any other coordinate system, through proj4. Rasters and vector files share it, and so line up. */
import { datumCodeOf } from './datums.js';

type Point = [number, number];

/** Either way may throw, or give NaN, for a point that the system cannot hold. */
export interface Conversion {
  toLonLat: (point: Point) => Point;
  fromLonLat: (point: Point) => Point;
  /** Whether the datum is an old one whose shift to WGS 84 is not known. */
  lacksShift: boolean;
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

const WGS84_RADIUS = 6378137;

/** The PROJ string for GeoTIFF keys, given by their names. */
export async function definitionOfKeys(keys: Record<string, number>): Promise<string | undefined> {
  const { proj4, errors } = ((await import('geotiff-geokeys-to-proj4')) as unknown as KeyConverter).toProj4(keys);
  // Ignore `bothGCSAndPCSAreSet`: every custom projection on a named datum reports it, yet converts correctly.
  return Object.keys(errors).some((name) => name !== 'bothGCSAndPCSAreSet') ? undefined : proj4;
}

export const withoutAxes = (definition: string): string => definition.replace(/\+axis=\w+/, '');

/** To easting and northing, and back. Southern Africa's grids count west and south, and Czechia's south and west. */
function axesOf(definition: string): (point: Point) => Point {
  if (/\+axis=ws|South_Orientated/i.test(definition)) return ([x, y]) => [-x, -y];
  if (/\+axis=sw|"Krovak"(?!.*"X_Scale",-1)(?!.*EAST)/.test(definition)) return ([x, y]) => [-y, -x];
  return (point) => point;
}

/**
 * @param definition A PROJ string or WKT.
 * @param epsg The system's code and `wkt` its description, which may tell the datum where the definition does not.
 * @returns Undefined when the definition is not understood.
 */
export async function loadConversion(definition: string, epsg?: number, wkt?: string): Promise<Conversion | undefined> {
  const { default: proj4 } = await import('proj4');
  const open = (text: string) => {
    try {
      return { ...(new proj4.Proj(text) as unknown as Parsed), converter: proj4(text, 'WGS84') };
    } catch {
      return undefined;
    }
  };
  // Belgium's datum loses its name, under which proj4 has the shift the wrong way round.
  const system = open(withoutAxes(definition).replace('D_Belge_1972', 'unnamed'));
  if (!system) return undefined;
  const { a, b, datum, converter } = system;
  // Knowing no shift, proj4 gives degrees on the system's own datum. They are then shifted in a second step.
  const needsShift = !datum.datum_params && a !== WGS84_RADIUS && a !== b;
  const degrees = needsShift ? open(`+proj=longlat +a=${a} +b=${b} +datum=EPSG_${datumCodeOf(epsg, wkt)}`) : undefined;
  const shift = degrees?.datum.datum_params && degrees.converter;
  const turn = axesOf(definition);
  return {
    toLonLat(point) {
      const own = converter.forward<Point>(turn(point));
      return shift ? shift.forward<Point>(own) : own;
    },
    fromLonLat: (point) => turn(converter.inverse<Point>(shift ? shift.inverse<Point>(point) : point)),
    lacksShift: needsShift && !shift,
  };
}
