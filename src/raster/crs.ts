import type { Crs } from './grid.js';

/** The GeoTIFF keys that are read here, by their numbers in the specification. */
export const Key = {
  modelType: 1024,
  rasterType: 1025,
  geographicCode: 2048,
  datum: 2050,
  angularUnits: 2054,
  ellipsoid: 2056,
  semiMajor: 2057,
  semiMinor: 2058,
  inverseFlattening: 2059,
  projectedCode: 3072,
  projection: 3074,
  transformation: 3075,
  linearUnits: 3076,
  originLongitude: 3080,
  falseEasting: 3082,
  falseNorthing: 3083,
  centreLongitude: 3088,
} as const;

/**
 * The specification's key names, by the first id of each range. The geotiff package has them too, but cannot load on a
 * worker thread.
 */
const KEY_NAMES: Record<number, string> = {
  1024: 'GTModelType GTRasterType',
  2048: `GeographicType GeogCitation GeogGeodeticDatum GeogPrimeMeridian GeogLinearUnits GeogLinearUnitSize
    GeogAngularUnits GeogAngularUnitSize GeogEllipsoid GeogSemiMajorAxis GeogSemiMinorAxis GeogInvFlattening
    GeogAzimuthUnits GeogPrimeMeridianLong`,
  3072: `ProjectedCSType PCSCitation Projection ProjCoordTrans ProjLinearUnits ProjLinearUnitSize ProjStdParallel1
    ProjStdParallel2 ProjNatOriginLong ProjNatOriginLat ProjFalseEasting ProjFalseNorthing ProjFalseOriginLong
    ProjFalseOriginLat ProjFalseOriginEasting ProjFalseOriginNorthing ProjCenterLong ProjCenterLat ProjCenterEasting
    ProjCenterNorthing ProjScaleAtNatOrigin ProjScaleAtCenter ProjAzimuthAngle ProjStraightVertPoleLong
    ProjRectifiedGridAngle`,
};

export const keyName = (id: number): string => `${KEY_NAMES[id - (id % 1024)]?.split(/\s+/)[id % 1024] ?? id}GeoKey`;

const USER_DEFINED = 32767;
const DOUBLES_TAG = 34736;
const METRE = 9001;
const DEGREE = 9102;
const SINUSOIDAL = 24;
export const MODIS_RADIUS = 6371007.181;

export const NO_CRS: Crs = { keys: [], doubles: [], ascii: '' };

export type GeoKeys = Map<number, number>;

/** The keys that hold one number. Citations are left out, since they only name things. */
export function numericKeys({ keys, doubles }: Crs): GeoKeys {
  const found: GeoKeys = new Map();
  for (let at = 4; at + 3 < keys.length; at += 4) {
    const [id, location, count, value] = keys.slice(at, at + 4);
    if (location === 0) found.set(id, value);
    else if (location === DOUBLES_TAG && count === 1) found.set(id, doubles[value]);
  }
  return found;
}

const codeAt = (keys: GeoKeys, id: number): number | undefined =>
  keys.get(id) === USER_DEFINED ? undefined : keys.get(id) || undefined;

const inMetres = (keys: GeoKeys): boolean => (keys.get(Key.linearUnits) ?? METRE) === METRE;

export const isGeographic = (keys: GeoKeys): boolean =>
  keys.get(Key.modelType) === 2 && (keys.get(Key.angularUnits) ?? DEGREE) === DEGREE;

/** WGS 84 by code, or an unnamed datum on its ellipsoid, which is how PROJ strings save it. */
function isWgs84(keys: GeoKeys): boolean {
  const [system, datum, ellipsoid] = [Key.geographicCode, Key.datum, Key.ellipsoid].map((id) => codeAt(keys, id));
  if (system) return system === 4326;
  if (datum) return datum === 6326;
  if (ellipsoid) return ellipsoid === 7030;
  return keys.get(Key.semiMajor) === 6378137 && Math.abs((keys.get(Key.inverseFlattening) ?? 0) - 298.257223563) < 1e-7;
}

/** The EPSG code that the keys give, or that they spell out for WGS 84 and its UTM zones. */
export function epsgOf(keys: GeoKeys): number | undefined {
  if (keys.get(Key.modelType) === 2) return isWgs84(keys) ? 4326 : codeAt(keys, Key.geographicCode);
  const code = codeAt(keys, Key.projectedCode);
  if (code) return code;
  const projection = keys.get(Key.projection) ?? 0;
  const zone = projection % 100;
  if (!isWgs84(keys) || !inMetres(keys) || zone < 1 || zone > 60) return undefined;
  return { 16000: 32600 + zone, 16100: 32700 + zone }[projection - zone];
}

/** The sinusoidal projection of a sphere. */
export interface Sinusoidal {
  radius: number;
  meridian: number;
  falseEasting: number;
  falseNorthing: number;
}

export function sinusoidalOf(keys: GeoKeys): Sinusoidal | undefined {
  const radius = keys.get(Key.semiMajor);
  if (keys.get(Key.transformation) !== SINUSOIDAL || !radius || !inMetres(keys)) return undefined;
  if (keys.get(Key.inverseFlattening) || Math.abs((keys.get(Key.semiMinor) ?? radius) - radius) > 1e-3)
    return undefined;
  return {
    radius,
    meridian: keys.get(Key.centreLongitude) ?? keys.get(Key.originLongitude) ?? 0,
    falseEasting: keys.get(Key.falseEasting) ?? 0,
    falseNorthing: keys.get(Key.falseNorthing) ?? 0,
  };
}

/** A short name, for messages. */
export function crsName(crs: Crs): string {
  const keys = numericKeys(crs);
  const epsg = epsgOf(keys);
  if (epsg) return `EPSG:${epsg}`;
  if (!keys.has(Key.modelType)) return 'no coordinate system';
  const sinusoidal = sinusoidalOf(keys);
  if (sinusoidal) return Math.abs(sinusoidal.radius - MODIS_RADIUS) < 0.01 ? 'MODIS sinusoidal' : 'sinusoidal';
  return keys.get(Key.transformation) === SINUSOIDAL ? 'sinusoidal on an ellipsoid' : 'a custom coordinate system';
}

/** A string that is equal for two equivalent definitions of a coordinate system. */
function fingerprint(crs: Crs): string {
  const keys = numericKeys(crs);
  const epsg = epsgOf(keys);
  if (epsg) return `EPSG:${epsg}`;
  const rounded = (value: number): number => Number(value.toPrecision(9));
  const sinusoidal = sinusoidalOf(keys);
  if (sinusoidal) return `sinusoidal ${(Object.values(sinusoidal) as number[]).map(rounded).join()}`;
  const isDefault = (value: number): boolean => [0, USER_DEFINED, METRE, DEGREE].includes(value);
  const significant = [...keys].filter(([id, value]) => id !== Key.rasterType && id < 4096 && !isDefault(value));
  return significant.map(([id, value]) => `${id}=${rounded(value)}`).join();
}

const sameNumbers = (a: number[], b: number[]): boolean => a.length === b.length && a.every((v, at) => v === b[at]);

export function sameCrs(a: Crs, b: Crs): boolean {
  return (sameNumbers(a.keys, b.keys) && sameNumbers(a.doubles, b.doubles)) || fingerprint(a) === fingerprint(b);
}
