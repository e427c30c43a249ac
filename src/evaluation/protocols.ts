import { VerdureError } from '../errors.js';
import { fitsCurves } from '../methods/per-pixel.js';
import { methodNamed } from '../methods/registry.js';
import type { Cube } from '../raster/cube.js';
import { resolveOptions } from '../util/option-specs.js';
import type { Random } from '../util/random.js';
import { RIVAL, type Candidate } from './candidates.js';
import type { Scored } from './estimate.js';
import { addMissedClouds, hideAtRandom, hideNewest, hideRuns, hideUnderClouds, type Problem } from './hide.js';
import { simulateFromReference } from './reference.js';

interface Protocol {
  /** Turn a cube into a problem, by hiding observations or simulating them. */
  pose: (cube: Cube, random: Random, level: number) => Problem;
  title: (level: number) => string;
  /** What a level measures, its range, and the levels that run by default. */
  levels?: { unit: string; min: number; max: number; usual: number[] };
  /** What the data must have for anything to be scored. */
  needs: string;
  /** The ranking goes by the scored protocols of the lowest tier. The others measure something else. */
  tier: number;
}

export type ProtocolName = 'clouds' | 'random' | 'gaps' | 'missed' | 'live' | 'reference';

export const PROTOCOLS: Record<ProtocolName, Protocol> = {
  clouds: {
    pose: hideUnderClouds,
    title: () => 'Real cloud shapes from other dates',
    needs: 'flagged clouds or missing values to borrow',
    tier: 1,
  },
  random: {
    pose: hideAtRandom,
    title: (percent) => `${percent} % of the observations hidden at random`,
    levels: { unit: 'percent', min: 1, max: 99, usual: [25, 50, 80] },
    needs: 'good observations on several dates',
    tier: 1,
  },
  gaps: {
    pose: hideRuns,
    title: (length) => `Whole images hidden, ${length} in a row`,
    levels: { unit: 'length', min: 1, max: 92, usual: [2, 6, 12] },
    needs: 'good observations in the gap, and a date on each side of it',
    tier: 1,
  },
  missed: {
    pose: addMissedClouds,
    title: (percent) => `Simulated cloud that no flag marks, on ${percent} % of the observations`,
    levels: { unit: 'percent', min: 1, max: 90, usual: [10] },
    needs: 'good observations on several dates',
    tier: 2,
  },
  live: {
    pose: hideNewest,
    title: (length) => `As first published, under simulated cloud on up to ${length} of the newest images`,
    levels: { unit: 'length', min: 1, max: 460, usual: [23] },
    needs: 'good observations in the newest images, and earlier ones to learn from',
    tier: 2,
  },
  reference: {
    pose: simulateFromReference,
    title: () => "Chu's reference curve, simulated under the real flags",
    needs: 'regular composites, with good observations in four years',
    tier: 3,
  },
};

/** A protocol at one level. */
export interface Scenario {
  /** As the command line takes it, such as `random:50`. */
  name: string;
  protocol: ProtocolName;
  /** 0 where the protocol has no levels. */
  level: number;
}

/** Whether the truth is simulated, rather than real observations. */
export const isSimulated = ({ protocol }: Scenario): boolean => protocol === 'reference';

/** The reference takes a baseline's own curve, as its paper does. Under missed cloud only the rival keeps its own. */
export function whatIsScored({ protocol }: Scenario, { method }: Candidate): Scored {
  if (protocol === 'reference') return fitsCurves(methodNamed(method)) ? 'own curve' : 'smoothed';
  if (protocol === 'missed') return method === RIVAL ? 'own curve' : 'smoothed';
  return 'filled';
}

/** Parse `--protocol` values such as `clouds`, `random` and `gaps:2,4`. Drops duplicates. */
export function parseScenarios(texts: readonly string[] = Object.keys(PROTOCOLS)): Scenario[] {
  return [...new Map(texts.flatMap(parseProtocol).map((scenario) => [scenario.name, scenario])).values()];
}

function parseProtocol(text: string): Scenario[] {
  const [name, given] = text.split(/:(.*)/s) as [string, string?];
  if (!Object.hasOwn(PROTOCOLS, name)) {
    const known = Object.keys(PROTOCOLS).join(', ');
    throw new VerdureError(
      'USAGE',
      `There is no protocol "${name}". Choose one of ${known}; repeat --protocol for more.`,
    );
  }
  const protocol = name as ProtocolName;
  const { levels } = PROTOCOLS[protocol];
  if (!levels) {
    if (given === undefined) return [{ name, protocol, level: 0 }];
    throw new VerdureError('USAGE', `The protocol ${name} has no levels. Leave out ":${given}".`);
  }
  const specs = { [levels.unit]: { default: 0, min: levels.min, max: levels.max, integer: true, help: '' } };
  return (given?.split(',') ?? levels.usual).map((value) => {
    const level = resolveOptions(`The ${name} protocol's`, specs, { [levels.unit]: value })[levels.unit];
    return { name: `${name}:${level}`, protocol, level };
  });
}
