import { VerdureError } from '../../../errors.js';
import { attribute, nameOf, type Dimension, type Structure, type Variable } from './structure.js';

/** One dimension of a variable, and what it runs along. */
export interface Axis extends Dimension {
  /** Its place among the variable's dimensions, from 0. */
  at: number;
  kind?: 'x' | 'y' | 'time';
  /** The variable that gives its values. */
  coordinate?: Variable;
}

/** Evenly spaced pixel centres, in the order in which they are stored. */
export interface Spacing {
  first: number;
  last: number;
  /** NaN for an axis of one pixel. */
  step: number;
}

const LONGITUDE = /^(degrees?_?e(ast)?|lons?|long|longitudes?)$/i;
const LATITUDE = /^(degrees?_?n(orth)?|lats?|latitudes?)$/i;
const KINDS = [
  ['x', [LONGITUDE, /^(n?x(dim\w*|c|_?coord\w*)?|east(ing)?|rlon|n?col(umn)?s?|projection_x_coordinate)$/i]],
  ['y', [LATITUDE, /^(n?y(dim\w*|c|_?coord\w*)?|north(ing)?|rlat|n?rows?|projection_y_coordinate)$/i]],
  ['time', [/ since |^day as |^(t|\w*time|date|year|month|doy)s?$/i]],
] as const;
/** How far a pixel's centre may lie from its place on an even grid, in pixels. */
const TOLERANCE = 0.1;
const FLOAT32_PRECISION = 2 ** -23;

/** What says which way an axis runs, with the surest first. */
function cluesOf({ coordinate, path }: Pick<Axis, 'coordinate' | 'path'>): string[] {
  const stated = [coordinate?.unit ?? '', attribute(coordinate, 'standard_name'), attribute(coordinate, 'axis')];
  return [...stated, nameOf(coordinate ?? { path }), nameOf({ path })];
}

function kindOf(axis: Pick<Axis, 'coordinate' | 'path'>): Axis['kind'] {
  const kindIn = (clue: string) => KINDS.find(([, forms]) => forms.some((form) => form.test(clue)))?.[0];
  return cluesOf(axis).map(kindIn).find(Boolean);
}

/** The variable named like the dimension. Failing that, one along it that is named as an axis, such as lat(row). */
function coordinateOf({ path }: Dimension, { variables }: Structure): Variable | undefined {
  const along = variables.filter(({ dimensions }) => dimensions.length === 1 && dimensions[0].path === path);
  return along.find((one) => one.path === path) ?? along.find((one) => kindOf({ coordinate: one, path: '' }));
}

/** A variable's axes. If nothing says which are the rows or columns, they are the last that are not time, as in CF. */
export function axesOf(variable: Variable, structure: Structure): Axis[] {
  const axes = variable.dimensions.map((dimension, at): Axis => {
    const axis = { ...dimension, at, coordinate: coordinateOf(dimension, structure) };
    return { ...axis, kind: kindOf(axis) };
  });
  for (const kind of ['x', 'y'] as const) {
    const spare = axes.findLast((axis) => !axis.kind && axis.coordinate?.datatype !== 'String');
    if (spare && !axes.some((axis) => axis.kind === kind)) spare.kind = kind;
  }
  return axes;
}

export const areLonLat = (x: Axis, y: Axis): boolean =>
  cluesOf(x).some((clue) => LONGITUDE.test(clue)) && cluesOf(y).some((clue) => LATITUDE.test(clue));

/** The spacing of a horizontal axis. Undefined if it has no values. Throws `INPUT` if they are not evenly spaced. */
export async function readSpacing(axis: Axis, structure: Structure, label: string): Promise<Spacing | undefined> {
  if (!axis.coordinate) return undefined;
  const { scale = 1, offset = 0, datatype } = axis.coordinate;
  const stored = await structure.valuesOf(axis.coordinate);
  const values = stored.map((value) => (typeof value === 'number' ? value * scale + offset : NaN));
  if (values.length === 0 || !values.every(Number.isFinite)) return undefined;
  const [first, last] = [values[0], values.at(-1)!];
  const step = (last - first) / (values.length - 1);
  const rounding = datatype === 'Float32' ? FLOAT32_PRECISION * Math.max(Math.abs(first), Math.abs(last)) : 0;
  const allowed = TOLERANCE * Math.abs(step) + rounding;
  if (step === 0 || values.some((value, at) => Math.abs(value - first - at * step) > allowed)) {
    const cause = `${label} is not on a regular grid: the values of ${nameOf(axis.coordinate)} are not evenly spaced.`;
    throw new VerdureError('INPUT', `${cause} Sort them, or resample it to an even grid.`);
  }
  return { first, last, step };
}
