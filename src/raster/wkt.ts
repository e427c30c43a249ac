/** A projection's name in WKT, and the names of its parameters by their PROJ keys. */
type Method = [name: string, parameters: Record<string, string>];

const NATURAL = { lon_0: 'Longitude of natural origin', x_0: 'False easting', y_0: 'False northing' };
const CENTRED = { lat_0: 'Latitude of natural origin', ...NATURAL };
const CONIC = {
  lat_0: 'Latitude of false origin',
  lon_0: 'Longitude of false origin',
  lat_1: 'Latitude of 1st standard parallel',
  lat_2: 'Latitude of 2nd standard parallel',
  x_0: 'Easting at false origin',
  y_0: 'Northing at false origin',
};
const METHODS: Record<string, Method | undefined> = {
  sinu: ['Sinusoidal', NATURAL],
  laea: ['Lambert Azimuthal Equal Area', CENTRED],
  aea: ['Albers Equal Area', CONIC],
};
const ELLIPSOID_KEYS = ['a', 'b', 'rf', 'R', 'datum', 'ellps', 'towgs84', 'nadgrids', 'pm'];
const OTHER_KEYS = [...ELLIPSOID_KEYS, 'proj', 'units', 'to_meter', 'no_defs', 'type'];
const DEGREE = 'ANGLEUNIT["degree",0.0174532925199433]';
const METRE = 'LENGTHUNIT["metre",1]';

/**
 * A PROJ string as WKT2, for a system that has no EPSG code. A projection that is not in the table above is named the
 * way PROJ itself does, by its PROJ parameters.
 */
export function toWkt2(definition: string): string {
  const terms = [...definition.matchAll(/\+(\w+)(?:=([\w.,+-]+))?/g)].map(([, key, value]) => [key, value] as const);
  const own: Record<string, string | undefined> = Object.fromEntries(terms);
  const major = Number(own.a ?? own.R ?? 6378137);
  const minor = Number(own.b ?? own.R ?? major * (1 - 1 / Number(own.rf ?? (own.a ? Infinity : 298.257223563))));
  const flattening = major === minor ? 0 : major / (major - minor);
  const datum = `DATUM["unknown",ELLIPSOID["unknown",${major},${flattening},${METRE}]],PRIMEM["Greenwich",0,${DEGREE}]`;
  if (own.proj === 'longlat') {
    return `GEOGCRS["unknown",${datum},CS[ellipsoidal,2],AXIS["longitude",east],AXIS["latitude",north],${DEGREE}]`;
  }

  const known = METHODS[own.proj ?? ''];
  const parameters = Object.entries(known?.[1] ?? {}).map(
    ([key, name]) => `PARAMETER["${name}",${Number(own[key] ?? 0)},${/^[xy]_/.test(key) ? METRE : DEGREE}]`,
  );
  const rest = terms.filter(([key]) => !OTHER_KEYS.includes(key)).map((term) => term.filter(Boolean).join('='));
  const method = `METHOD["${known?.[0] ?? ['PROJ', own.proj, ...rest].join(' ')}"]`;
  const unit = Number(own.to_meter ?? 1) === 1 ? METRE : `LENGTHUNIT["unknown",${own.to_meter}]`;
  const axes = `CS[Cartesian,2],AXIS["easting",east],AXIS["northing",north],${unit}`;
  return `PROJCRS["unknown",BASEGEOGCRS["unknown",${datum}],CONVERSION["unknown",${[method, ...parameters].join()}],${axes}]`;
}
