import type { GdalSource } from '../../../window/scene-source.js';
import type { BandInfo, Info } from '../gdal-info.js';
import { axesOf, readSpacing, type Axis } from './axes.js';
import { labelsOf, splitLayers } from './layers.js';
import { systemOf, transformOf } from './placement.js';
import type { NetcdfSource } from './reading.js';
import { attribute, nameOf, type Structure, type Variable } from './structure.js';
import { rescaledRange } from './valid-range.js';

/** One layer of a container: what it is, and how to copy its pixels. */
export interface Described {
  name: string;
  info: Info;
  source: NetcdfSource;
}

interface Context {
  structure: Structure;
  label: string;
  /** `--bands`. */
  bands?: string[];
}

/** The variable that GDAL names by its path, or by its bare name. */
export const findVariable = ({ variables }: Structure, name: string): Variable | undefined =>
  variables.find(({ path }) => path === name || path === `/${name}`) ?? variables.find((one) => nameOf(one) === name);

/** Whether a variable holds numbers on a grid, unlike a list of names or the bounds of each time step. */
export function isGridded(variable: Variable, structure: Structure): boolean {
  const kinds = axesOf(variable, structure).map(({ kind }) => kind);
  return variable.datatype !== 'String' && kinds.includes('x') && kinds.includes('y');
}

/** The time of a single scene, which xarray keeps as a scalar. */
function scalarTime(variable: Variable, { variables }: Structure): Variable | undefined {
  const times = variables.filter(({ dimensions, unit }) => dimensions.length === 0 && unit?.includes(' since '));
  return times.length === 1 || times.some((time) => attribute(variable, 'coordinates').includes(nameOf(time)))
    ? (times.find((time) => nameOf(time) === 'time') ?? times[0])
    : undefined;
}

/** A band for each step of `series`, with the items by which GDAL gives a band's place on a time axis. */
async function describeBands(info: Info, variable: Variable, series: Axis | undefined, structure: Structure) {
  const [first] = info.bands!;
  const time = series ? series.coordinate : scalarTime(variable, structure);
  const labels = series && (await labelsOf(series, variable, structure));
  const values = time && !labels ? await structure.valuesOf(time) : [];
  const name = time ? nameOf(time) : '';
  // Leave out what has been applied already: a list of band names, and a valid range in scaled units.
  const isRescaled = !!rescaledRange(variable);
  const isApplied = ([key, value]: [string, string]): boolean =>
    key.startsWith('NETCDF_DIM_') ||
    (key === 'long_name' && value.startsWith('{')) ||
    (isRescaled && key.startsWith('valid_'));
  const shared = Object.entries(first.metadata?.[''] ?? {}).filter((item) => !isApplied(item));
  const bands = Array.from({ length: series?.size ?? 1 }, (_, at): BandInfo => {
    const step = at < values.length && { [`NETCDF_DIM_${name}`]: String(values[at]) };
    return { ...first, description: labels?.[at], metadata: { '': { ...Object.fromEntries(shared), ...step } } };
  });
  const units = time && { [`${name}#units`]: time.unit ?? '', [`${name}#calendar`]: attribute(time, 'calendar') };
  return { bands, metadata: { ...info.metadata, '': { ...info.metadata?.[''], ...units } } };
}

/**
 * Correct what `gdalinfo` says of a NetCDF variable. GDAL takes the last two dimensions for rows and columns whatever
 * they are, ignores axes without CF attributes, and runs all other dimensions together as bands.
 */
export async function describeVariable(variable: Variable, info: Info, source: GdalSource, context: Context) {
  const { structure, label } = context;
  const axes = axesOf(variable, structure);
  const [x, y] = ['x', 'y'].map((kind) => axes.findLast((axis) => axis.kind === kind)!);
  const sizes = axes.map(({ size }) => size);
  // Newer versions of GDAL reorder the dimensions of swath data themselves.
  if (info.size.join() !== sizes.slice(-2).reverse().join()) return [{ name: '', info, source }];

  const isInOrder = x.at === axes.length - 1 && y.at === x.at - 1;
  const [across, down] = [await readSpacing(x, structure, label), await readSpacing(y, structure, label)];
  const plane = across && down && { x, y, across, down };
  const gdals = isInOrder ? info.geoTransform : undefined;
  const wkt = (gdals && info.coordinateSystem?.wkt) ?? (plane && systemOf(variable, structure, plane));
  const geoTransform = plane ? transformOf(plane, wkt, gdals) : gdals;
  const [eastFirst, southFirst] = [!!plane && plane.across.step < 0, plane && plane.down.step > 0];

  const { series, slices } = await splitLayers(variable, axes, structure, label, context.bands);
  const described: Info = {
    ...(await describeBands(info, variable, series, structure)),
    size: [x.size, y.size],
    geoTransform,
    coordinateSystem: wkt ? { wkt } : undefined,
  };
  const valid = rescaledRange(variable);
  const isPlain = isInOrder && !eastFirst && !valid && info.bands!.length === described.bands!.length;
  if (isPlain)
    return slices.map(({ name }): Described => ({ name, info: described, source: { ...source, southFirst } }));

  const { type, metadata } = info.bands![0];
  const numbers = { wide: /Int32|64/.test(type), signedBytes: metadata?.IMAGE_STRUCTURE?.PIXELTYPE === 'SIGNEDBYTE' };
  const plan = { dataset: source.dataset, sizes, x: x.at, y: y.at, series: series?.at, eastFirst, valid, ...numbers };
  // Without axes, rows that are in order keep the direction that GDAL assumes: south first.
  const rows = { southFirst: southFirst ?? isInOrder };
  return slices.map(({ name, held }): Described => {
    // Readers tell images apart by `dataset`, so each slice has its own.
    const dataset = `${source.dataset}[${held.join()}]`;
    return { name, info: described, source: { ...source, ...rows, dataset, rearrange: { ...plan, held } } };
  });
}
