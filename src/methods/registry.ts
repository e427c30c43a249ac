import { VerdureError } from '../errors.js';
import { ensemble } from './ensemble.js';
import { hants } from './hants.js';
import { idr } from './idr.js';
import { linear } from './linear.js';
import type { Method } from './method.js';
import { savitzkyGolay } from './savitzky-golay.js';
import { stTensor } from './st-tensor/index.js';
import { stsg } from './stsg/index.js';
import { swtsa } from './swtsa/index.js';
import { upperWhittaker, whittaker } from './whittaker.js';

export const METHODS: readonly Method[] = [
  stTensor,
  swtsa,
  linear,
  whittaker,
  savitzkyGolay,
  hants,
  idr,
  upperWhittaker,
  stsg,
  ensemble,
];

/**
 * Look up a gap-filling method.
 *
 * @param name One of `st-tensor`, `swtsa`, `linear`, `whittaker`, `savitzky-golay`, `hants`, `idr`, `upper-whittaker`,
 * `stsg` and `ensemble`.
 * @throws A `VerdureError` with the code `USAGE` for any other name.
 * @example
 * const cube: Cube = {
 *   width: 1,
 *   height: 1,
 *   days: [19723, 19739, 19755],
 *   perYear: 23,
 *   values: Int16Array.of(4000, NODATA, 6000),
 *   flags: Uint8Array.of(Flag.good, Flag.cloud, Flag.good),
 * };
 * methodNamed('linear').complete(cube, { from: 0 });
 * console.log(cube.values[1]); // 5000
 */
export function methodNamed(name: string): Method {
  const method = METHODS.find((candidate) => candidate.name === name);
  if (method) return method;
  const known = METHODS.map((candidate) => candidate.name).join(', ');
  throw new VerdureError('USAGE', `There is no method "${name}". Choose one of ${known}.`);
}
