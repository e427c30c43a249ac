import { VerdureError } from '../../../errors.js';
import { isDate } from '../../text/dates.js';
import { layerInName } from '../../names/layers.js';
import type { Axis } from './axes.js';
import { nameOf, type Structure, type Variable } from './structure.js';

/** One layer of a variable: all of it, or its slice at one index of a band dimension. */
export interface Slice {
  name: string;
  /** For each dimension, the index at which it is held. */
  held: number[];
}

/** The text that labels each index of an axis, if any does. rioxarray keeps band names in the long_name attribute. */
export async function labelsOf(axis: Axis, variable: Variable, structure: Structure): Promise<string[] | undefined> {
  const { long_name: names } = variable.attributes;
  const listed = axis.kind !== 'time' && Array.isArray(names) ? (names as unknown[]) : [];
  const labels = axis.coordinate?.datatype === 'String' ? await structure.valuesOf(axis.coordinate) : listed;
  return labels.length === axis.size ? labels.map(String) : undefined;
}

/**
 * Split a variable into its layers, and find the axis that runs through each layer's dates. `given` is `--bands`.
 * Throws `INPUT` if it has a dimension besides time whose layers have no known names.
 */
export async function splitLayers(
  variable: Variable,
  axes: Axis[],
  structure: Structure,
  label: string,
  given?: string[],
) {
  const others = axes.filter(({ kind }) => kind !== 'x' && kind !== 'y');
  const labels = new Map<Axis, string[] | undefined>();
  for (const axis of others) labels.set(axis, await labelsOf(axis, variable, structure));
  const namesLayers = (axis: Axis): boolean =>
    !!labels.get(axis)?.some(layerInName) && !labels.get(axis)!.every((text) => isDate(text));

  const long = others.filter(({ size }) => size > 1);
  const isTime = (axis: Axis): boolean => axis.kind === 'time' || !!labels.get(axis)?.every((text) => isDate(text));
  const series = long.find(isTime) ?? long.find((axis) => !namesLayers(axis)) ?? others.find(isTime);
  const [split = others.find(namesLayers), extra] = long.filter((axis) => axis !== series);
  const whole = axes.map(() => 0);
  if (!split) return { series, slices: [{ name: '', held: whole }] };

  const cause = `${label} stores ${nameOf(variable)} by ${axes.map(nameOf).join(', ')}`;
  if (extra) {
    const advice = `Save one ${nameOf(extra)} of it, as xarray's isel does.`;
    throw new VerdureError('INPUT', `${cause}, which is more than dates and layers. ${advice}`);
  }
  const names = given?.length === split.size ? given : namesLayers(split) ? labels.get(split) : undefined;
  if (!names) {
    const example = Array.from({ length: Math.min(split.size, 40) }, (_, at) => (at === 0 ? 'ndvi' : '-')).join();
    const unknown = `nothing says what the ${split.size} layers along ${nameOf(split)} are`;
    throw new VerdureError('INPUT', `${cause}, and ${unknown}. Name them in order, as in --bands ${example}.`);
  }
  const slices = names.map((name, index): Slice => ({ name, held: whole.with(split.at, index) }));
  return { series, slices: slices.filter(({ name }) => name !== '-') };
}
