import { isGap, NODATA, SCALE } from '../raster/cube.js';
import { joinParts, splitParts } from '../util/bytes.js';
import { resolveOptions } from '../util/option-specs.js';
import type { Method, Task } from './method.js';
import { ROUNDING, storedStep } from './rounding.js';
import { stTensor } from './st-tensor/index.js';
import { swtsa } from './swtsa/index.js';

const OPTIONS = { rounding: ROUNDING };
const UNROUNDED = { rounding: ROUNDING.min };

/**
 * The mean of ST-Tensor's and SWTSA's fills, each with its defaults. Their errors are partly independent, so the mean
 * often has less than either.
 *
 * Neither part sees the other's new fills. The model holds both parts' models. ST-Tensor's warm solve also holds the
 * earlier estimates in the cube fixed, and those are the published means, so no second set of estimates is stored.
 */
export const ensemble: Method = {
  name: 'ensemble',
  summary: "The mean of st-tensor's and swtsa's fills",
  needsCalendar: true,
  options: OPTIONS,

  complete(cube, task, given) {
    const { rounding } = resolveOptions(ensemble.name, OPTIONS, given);
    const open = cube.values.subarray(task.from * cube.width * cube.height);
    const before = open.slice();
    const first = stTensor.complete(cube, taskOfPart(task, 0), UNROUNDED);
    const firstFills = open.slice();
    open.set(before);
    const second = swtsa.complete(cube, taskOfPart(task, 1), UNROUNDED);
    average(open, firstFills, cube.flags.subarray(cube.flags.length - open.length), storedStep(rounding));

    // Weights and ranks are reported as means over all patches, which is wrong if only some patches have them.
    const reports = [...first.reports, ...second.reports].map(({ iterations, change, converged }) => ({
      iterations,
      change,
      converged,
    }));
    return { reports, model: new Uint8Array(joinParts([first.model, second.model])) };
  },
};

/** The task with one part's own model. A block that has never been solved has an empty model, and so has each part. */
function taskOfPart(task: Task, part: number): Task {
  const { warm } = task;
  if (!warm?.model.length) return task;
  return { ...task, warm: { ...warm, model: splitParts(Buffer.from(warm.model))[part] } };
}

/** Round the gaps' means to multiples of `step`. Outside `only`, one part may have filled what the other has not. */
function average(values: Int16Array, others: Int16Array, flags: Uint8Array, step: number): void {
  const most = Math.floor(SCALE / step);
  for (let cell = 0; cell < values.length; cell++) {
    const own = values[cell] === NODATA ? others[cell] : values[cell];
    if (!isGap(flags[cell]) || own === NODATA) continue;
    const mean = others[cell] === NODATA ? own : (own + others[cell]) / 2;
    values[cell] = step * Math.max(-most, Math.min(most, Math.round(mean / step)));
  }
}
