import { VerdureError } from '../errors.js';
import type { Cube } from '../raster/cube.js';
import { resolveOptions } from '../util/option-specs.js';
import type { Random } from '../util/random.js';
import { hideAtRandom, hideRuns, hideUnderClouds, type Problem } from './hide.js';
import { simulateFromReference } from './reference.js';

interface Protocol {
  /** Turn a cube into a problem, by hiding observations or simulating them. */
  pose: (cube: Cube, random: Random, level: number) => Problem;
  title: (level: number) => string;
  /** What a level measures, its range, and the levels that run by default. */
  levels?: { unit: string; min: number; max: number; usual: number[] };
  /** What the data must have for anything to be scored. */
  needs: string;
}

export type ProtocolName = 'clouds' | 'random' | 'gaps' | 'reference';

export const PROTOCOLS: Record<ProtocolName, Protocol> = {
  clouds: {
    pose: hideUnderClouds,
    title: () => 'Real cloud shapes from other dates',
    needs: 'flagged clouds or missing values to borrow',
  },
  random: {
    pose: hideAtRandom,
    title: (percent) => `${percent} % of the observations hidden at random`,
    levels: { unit: 'percent', min: 1, max: 99, usual: [25, 50, 80] },
    needs: 'good observations on several dates',
  },
  gaps: {
    pose: hideRuns,
    title: (length) => `Whole images hidden, ${length} in a row`,
    levels: { unit: 'length', min: 1, max: 92, usual: [2, 6, 12] },
    needs: 'good observations in the gap, and a date on each side of it',
  },
  reference: {
    pose: simulateFromReference,
    title: () => "Chu's reference curve, simulated under the real flags",
    needs: 'regular composites, with good observations in four years',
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

/** Whether the truth is simulated and whole curves are scored, rather than the gaps against real observations. */
export const isSimulated = ({ protocol }: Scenario): boolean => protocol === 'reference';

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
