import { VerdureError } from '../errors.js';

/** One parameter that a user can set: its default, its range and a line of help. */
export type OptionSpec =
  | { default: number; min: number; max: number; integer?: boolean; help: string }
  | { default: boolean; help: string }
  | { default: string; choices: readonly string[]; help: string };

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;
export type OptionValues = Readonly<Record<string, number | boolean | string>>;

type Widened<T> = T extends number ? number : T extends boolean ? boolean : string;
export type OptionsOf<Specs extends OptionSpecs> = { readonly [Name in keyof Specs]: Widened<Specs[Name]['default']> };

/** Check `given`, whose values may still be text from a command line, and add the defaults. */
export function resolveOptions<Specs extends OptionSpecs>(
  owner: string,
  specs: Specs,
  given: OptionValues = {},
): OptionsOf<Specs> {
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(specs, name));
  if (unknown !== undefined) {
    const known = Object.keys(specs).join(', ') || 'none';
    throw new VerdureError('USAGE', `${owner} has no option "${unknown}". Its options: ${known}.`);
  }
  const values: Record<string, OptionValues[string]> = {};
  for (const name in specs) {
    const spec = specs[name];
    const value = given[name] ?? spec.default;
    values[name] = value === spec.default ? spec.default : checkOption(`${owner} option ${name}`, spec, value);
  }
  return values as OptionsOf<Specs>;
}

function checkOption(label: string, spec: OptionSpec, value: OptionValues[string]): OptionValues[string] {
  const text = String(value).trim();
  const refuse = (wanted: string): never => {
    throw new VerdureError('USAGE', `${label} must be ${wanted}, not "${text}".`);
  };
  if ('choices' in spec) return spec.choices.includes(text) ? text : refuse(`one of ${spec.choices.join(', ')}`);
  if (!('min' in spec)) return text === 'true' || (text === 'false' ? false : refuse('true or false'));
  const number = text === '' ? NaN : Number(text);
  const fits = number >= spec.min && number <= spec.max && (!spec.integer || Number.isInteger(number));
  return fits ? number : refuse(`a ${spec.integer ? 'whole ' : ''}number from ${spec.min} to ${spec.max}`);
}
