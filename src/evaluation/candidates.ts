import { VerdureError } from '../errors.js';
import { methodNamed, METHODS } from '../methods/registry.js';
import { upperWhittaker } from '../methods/whittaker.js';
import { resolveOptions, type OptionValues } from '../util/option-specs.js';

const MAX_CANDIDATES = 32;
/** It has its own answer to cloud, so it is run as its users run it: without the screen. */
export const RIVAL = upperWhittaker.name;

/** A method with its options: one row of the comparison. */
export interface Candidate {
  /** As the command line takes it, such as `whittaker:lambda=10`. */
  label: string;
  method: string;
  /** Only the options that the user gave, without the defaults. */
  options: OptionValues;
  /** Whether the cloud screen runs before it. */
  screen: boolean;
}

/** Parse `--method` values such as `linear`, `linear,idr` and `hants:harmonics=4,damping=1`. Drops duplicates. */
export function parseCandidates(
  texts: readonly string[] = METHODS.map(({ name }) => name),
  screen = true,
): Candidate[] {
  const labels = new Set(texts.flatMap((text) => (text.includes(':') ? [text] : text.split(','))));
  if (labels.size > MAX_CANDIDATES) {
    const cause = `${labels.size} methods were given, and the limit is ${MAX_CANDIDATES}.`;
    throw new VerdureError('USAGE', `${cause} Compare them in several runs with one --seed.`);
  }
  return [...labels].map((label) => parseCandidate(label, screen));
}

function parseCandidate(label: string, screen: boolean): Candidate {
  const [name, list] = label.split(/:(.*)/s) as [string, string?];
  const method = methodNamed(name);
  const pairs = (list?.split(',') ?? []).map((pair) => {
    const match = /^([^=]+)=(.*)$/.exec(pair);
    if (match) return [match[1], match[2]] as const;
    throw new VerdureError(
      'USAGE',
      `"${pair}" in --method ${label} is not a valid option. Write ${name}:NAME=VALUE,NAME=VALUE.`,
    );
  });
  const resolved = resolveOptions(name, method.options, Object.fromEntries(pairs));
  const options = Object.fromEntries(pairs.map(([option]) => [option, resolved[option]]));
  return { label, method: name, options, screen: screen && name !== RIVAL };
}

/** The flags that make `reconstruct` and the other commands use a candidate. */
export const flagsFor = ({ method, options, screen }: Candidate): string =>
  [
    `--method ${method}`,
    ...Object.entries(options).map(([name, value]) => `--option ${name}=${value}`),
    ...(screen ? [] : ['--screen off']),
  ].join(' ');

/** The names of the methods that need a regular calendar. They get irregular dates as 16-day composites. */
export const needingCalendar = (candidates: readonly Candidate[]): string[] =>
  [...new Set(candidates.map(({ method }) => method))].filter((method) => methodNamed(method).needsCalendar);
