import { definitionOfKeys, loadConversion, withoutAxes } from './conversion.js';
import { epsgOf, type GeoKeys, isGeographic, Key, keyName, numericKeys, type Sinusoidal, sinusoidalOf } from './crs.js';
import type { Grid } from './grid.js';
import { toWkt2 } from './wkt.js';

type Point = [number, number];

/**
 * Converts between a grid's pixels and WGS 84. Pixel positions are fractional, from the outer corner; NaN off the
 * globe.
 */
export interface Projection {
  toLonLat(column: number, row: number): [lon: number, lat: number];
  toPixel(lon: number, lat: number): [column: number, row: number];
  /** The ground area of a pixel in this row. */
  pixelHectares(row: number): number;
  epsg?: number;
}

/** Converts between map coordinates and degrees. */
interface Transform {
  inverse(x: number, y: number): Point;
  forward(lon: number, lat: number): Point;
}

const RADIANS = Math.PI / 180;
const SLACK = 1e-7;
const nowhere = (): Point => [NaN, NaN];
const wrap = (lon: number): number =>
  Math.abs(lon) <= 180 + SLACK ? Math.max(-180, Math.min(180, lon)) : lon - 360 * Math.round(lon / 360);

/** MODIS takes WGS 84 latitudes as they are, so there is no datum shift. */
function sinusoidal({ radius, meridian, falseEasting, falseNorthing }: Sinusoidal): Transform {
  const degree = radius * RADIANS;
  return {
    inverse(x, y) {
      const lat = (y - falseNorthing) / degree;
      const lon = (x - falseEasting) / (degree * Math.cos(lat * RADIANS));
      return Math.abs(lat) <= 90 + SLACK && Math.abs(lon) <= 180 + SLACK ? [wrap(lon + meridian), lat] : nowhere();
    },
    forward: (lon, lat) => [
      falseEasting + wrap(lon - meridian) * degree * Math.cos(lat * RADIANS),
      falseNorthing + lat * degree,
    ],
  };
}

/** Longitudes wrap to the range around the grid's centre, since some grids run from 0 to 360. */
function geographic(grid: Grid): Transform {
  const middle = grid.origin[0] + (grid.step[0] * grid.width) / 2;
  return {
    inverse: (x, y) => (Math.abs(y) <= 90 + SLACK ? [wrap(x), y] : nowhere()),
    forward: (lon, lat) => [middle + wrap(lon - middle), lat],
  };
}

async function loadProjDefinition(keys: GeoKeys): Promise<string | undefined> {
  const epsg = epsgOf(keys) ?? 0;
  const zone = epsg % 100;
  if ([32600, 32700].includes(epsg - zone) && zone >= 1 && zone <= 60) {
    return `+proj=utm +zone=${zone}${epsg > 32700 ? ' +south' : ''} +datum=WGS84`;
  }
  return definitionOfKeys(Object.fromEntries([...keys].map(([id, value]) => [keyName(id), value])));
}

/** A grid's coordinate system as WKT2. Undefined when it is not understood. */
export async function loadWkt2({ crs }: Grid): Promise<string | undefined> {
  const keys = numericKeys(crs);
  const sphere = sinusoidalOf(keys);
  const definition = sphere
    ? `+proj=sinu +R=${sphere.radius} +lon_0=${sphere.meridian} +x_0=${sphere.falseEasting} +y_0=${sphere.falseNorthing}`
    : await loadProjDefinition(keys);
  return definition && toWkt2(withoutAxes(definition));
}

async function loadProj4Transform(keys: GeoKeys): Promise<Transform | undefined> {
  const definition = await loadProjDefinition(keys);
  const conversion = definition && (await loadConversion(definition, epsgOf(keys) ?? keys.get(Key.geographicCode)));
  if (!conversion) return undefined;
  const guarded = (convert: (point: Point) => Point) => (x: number, y: number) => {
    try {
      const point = convert([x, y]);
      return point.every(Number.isFinite) ? point : nowhere();
    } catch {
      return nowhere();
    }
  };
  return { inverse: guarded(conversion.toLonLat), forward: guarded(conversion.fromLonLat) };
}

/** The area on the WGS 84 ellipsoid of the pixel around `column`, `row`, from its two axes. */
function hectaresAt(toLonLat: Projection['toLonLat'], column: number, row: number): number {
  const span = (from: Point, to: Point): Point => [wrap(to[0] - from[0]) * RADIANS, (to[1] - from[1]) * RADIANS];
  const across = span(toLonLat(column - 0.5, row), toLonLat(column + 0.5, row));
  const down = span(toLonLat(column, row - 0.5), toLonLat(column, row + 0.5));
  const lat = toLonLat(column, row)[1] * RADIANS;
  const eccentricity2 = 0.00669437999014;
  const element = (6378137 ** 2 * (1 - eccentricity2) * Math.cos(lat)) / (1 - eccentricity2 * Math.sin(lat) ** 2) ** 2;
  return (element * Math.abs(across[0] * down[1] - across[1] * down[0])) / 1e4;
}

/** Undefined when the grid has no coordinate system that can be placed on Earth. */
export async function loadProjection(grid: Grid): Promise<Projection | undefined> {
  const keys = numericKeys(grid.crs);
  if (!keys.has(Key.modelType)) return undefined;
  const [sphere, epsg] = [sinusoidalOf(keys), epsgOf(keys)];
  const plain = isGeographic(keys) && (epsg === undefined || epsg === 4326);
  const transform = sphere ? sinusoidal(sphere) : plain ? geographic(grid) : await loadProj4Transform(keys);
  if (!transform) return undefined;
  const { origin, step } = grid;
  const toLonLat: Projection['toLonLat'] = (column, row) =>
    transform.inverse(origin[0] + column * step[0], origin[1] + row * step[1]);
  return {
    toLonLat,
    toPixel(lon, lat) {
      const [x, y] = Math.abs(lat) <= 90 ? transform.forward(lon, lat) : nowhere();
      return [(x - origin[0]) / step[0], (y - origin[1]) / step[1]];
    },
    pixelHectares: (row) =>
      sphere ? Math.abs(step[0] * step[1]) / 1e4 : hectaresAt(toLonLat, grid.width / 2, row + 0.5),
    epsg,
  };
}
