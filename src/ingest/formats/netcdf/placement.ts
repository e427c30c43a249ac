import { areLonLat, type Axis, type Spacing } from './axes.js';
import { attribute, type Structure, type Variable } from './structure.js';

/** The two horizontal axes of a variable, with their spacing. */
export interface Plane {
  x: Axis;
  y: Axis;
  across: Spacing;
  down: Spacing;
}

const KILOMETRES = /^(km|kilomet(er|re)s?)$/i;
/** A geostationary satellite's scan angles, which GDAL turns into metres. */
const ANGLES = /rad(ians?)?$/i;
/** GDAL would take any other text for the name of a file or a URL. */
const DEFINITION = /^(EPSG:\d+$|[A-Z]+\[|\+proj=)/i;

/** The coordinate system: a grid mapping's, an attribute's as stackstac and Xee write it, or else plain degrees. */
export function systemOf(variable: Variable, structure: Structure, { x, y, across, down }: Plane): string | undefined {
  // xarray often drops the grid_mapping attribute in a calculation, but keeps the variable that it named.
  const mappings = structure.variables.filter(({ dimensions }) => dimensions.length === 0);
  const stated = [variable, structure, ...mappings].flatMap((owner) =>
    ['crs_wkt', 'spatial_ref', 'crs'].map((name) => attribute(owner, name).replace(/^\+init=/, '')),
  );
  const inDegrees = [across, down].every(({ first, last }, axis) => {
    return Math.max(Math.abs(first), Math.abs(last)) <= (axis === 0 ? 361 : 91);
  });
  const plain = areLonLat(x, y) && inDegrees ? 'EPSG:4326' : undefined;
  return variable.srs?.wkt ?? stated.find((text) => DEFINITION.test(text)) ?? plain;
}

/**
 * The north-up geotransform that the axes' values give. `gdals` is GDAL's own, which may come from a stale attribute.
 * It is kept where it agrees, and it gives the pixel size along an axis of one pixel.
 */
export function transformOf(plane: Plane, system = '', gdals?: number[]): number[] | undefined {
  const { x, y, across, down } = plane;
  const unit = x.coordinate?.unit ?? '';
  if (gdals && ANGLES.test(unit)) return gdals;
  const factor = KILOMETRES.test(unit) && !/kilomet|units=km/i.test(system) ? 1000 : 1;
  const sizeOf = (own: Spacing, other: Spacing, stated = NaN): number =>
    Math.abs(own.step * factor || stated || other.step * factor);
  const [width, height] = [sizeOf(across, down, gdals?.[1]), sizeOf(down, across, gdals?.[5])];
  if (Number.isNaN(width + height)) return undefined;
  const west = Math.min(across.first, across.last) * factor;
  // Follow GDAL, which moves longitudes that all lie beyond 180 into the western hemisphere.
  const left = west - width / 2 - (areLonLat(x, y) && west >= 180 && west <= 360 ? 360 : 0);
  const top = Math.max(down.first, down.last) * factor + height / 2;
  // Drop the noise that the arithmetic leaves in the last digits.
  const own = [left, width, 0, top, 0, -height].map((value) => Number(value.toPrecision(12)));
  const pixels = [1 / width, x.size / width, 1 / width, 1 / height, 1 / height, y.size / height];
  return gdals?.every((value, at) => Math.abs(value - own[at]) * pixels[at] < 0.1) ? gdals : own;
}
