import { codeOf, VerdureError } from '../../errors.js';
import type { Items } from '../../raster/geotiff/metadata.js';
import type { GdalSource } from '../../window/scene-source.js';
import { runGdal } from './gdal.js';

const EAST = /^degrees?_?e(ast)?$/i;
const NORTH = /^degrees?_?n(orth)?$/i;

/**
 * Whether a NetCDF variable lies on plain longitude and latitude, as xarray writes it with no coordinate system.
 * GDAL takes its last two dimensions for rows and columns whatever they are, so any other order is refused.
 */
export async function isOnLonLat(variable: string, items: Items, source: GdalSource, path: string, label: string) {
  const hasUnits = (units: RegExp, name: string): boolean => units.test(items.get(name.toLowerCase()) ?? '');
  const axes = [...items.keys()].filter((key) => key.endsWith('#units'));
  if (!variable || ![EAST, NORTH].every((units) => axes.some((key) => hasUnits(units, key)))) return false;
  const json = await runGdal('gdalmdiminfo', ['-array', variable, path], source, label).catch((error: unknown) => {
    // A variable inside a group is not found by its bare name. It gets no coordinate system, and a warning says so.
    if (codeOf(error) !== 'INPUT') throw error;
    return '';
  });
  // Extract only the names. The output cannot be parsed as JSON, since it may hold NaN or Infinity.
  const listed = /"dimensions": \[(.*?)\n {2}\]/s.exec(json)?.[1] ?? '';
  const names = [...listed.matchAll(/^ {6}"name": "(.*)"/gm)].map(([, name]) => name);
  const [across, down] = [EAST, NORTH].map((units) => names.findIndex((name) => hasUnits(units, `${name}#units`)));
  if (across < 0 || down < 0) return false;
  if (across === names.length - 1 && down === across - 1) return true;
  const cause = `${label} stores ${variable} by ${names.join(', ')}, which GDAL would misplace.`;
  throw new VerdureError(
    'INPUT',
    `${cause} Save it with ${names[down]}, ${names[across]} last, as xarray's transpose does.`,
  );
}
