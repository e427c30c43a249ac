import { NODATA } from '../raster/cube.js';
import { joinParts, splitParts } from '../util/bytes.js';
import { resolveOptions } from '../util/option-specs.js';
import type { Method, Task } from './method.js';
import { stTensor } from './st-tensor/index.js';
import { swtsa } from './swtsa/index.js';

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
  options: {},

  complete(cube, task, given) {
    resolveOptions(ensemble.name, ensemble.options, given);
    const open = cube.values.subarray(task.from * cube.width * cube.height);
    const before = open.slice();
    const first = stTensor.complete(cube, taskOfPart(task, 0));
    const firstFills = open.slice();
    open.set(before);
    const second = swtsa.complete(cube, taskOfPart(task, 1));
    average(open, firstFills);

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

/** Observations are equal on both sides, and so stay. Outside `only`, one part may have filled what the other has not. */
function average(values: Int16Array, others: Int16Array): void {
  for (let cell = 0; cell < values.length; cell++) {
    if (others[cell] === values[cell] || others[cell] === NODATA) continue;
    values[cell] = values[cell] === NODATA ? others[cell] : Math.round((values[cell] + others[cell]) / 2);
  }
}
