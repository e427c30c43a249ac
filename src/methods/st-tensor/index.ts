import { VerdureError } from '../../errors.js';
import { blocksOf, overlap } from '../../raster/blocks.js';
import { resolveOptions } from '../../util/option-specs.js';
import type { Method, SolveReport } from '../method.js';
import { OPTIONS } from './options.js';
import { Solver } from './solver.js';

/** The largest eigenproblem the kernel takes. */
const MAX_YEARS = 256;

/**
 * Low-rank tensor completion after Chu et al. 2021. Each patch is folded to pixels x seasons x years, and its gaps
 * take the values that lower the weighted log-dets of the three unfoldings. A solve stops when the gaps change by less
 * than `tolerance`. A warm solve needs only the estimates in the cube, so the model is empty.
 */
export const stTensor: Method = {
  name: 'st-tensor',
  summary: 'Low-rank completion of pixels x seasons x years (Chu et al. 2021)',
  needsCalendar: true,
  options: OPTIONS,

  complete(cube, task, given) {
    const options = resolveOptions(stTensor.name, OPTIONS, given);
    if (cube.days.length > MAX_YEARS * cube.perYear) {
      const cause = `st-tensor takes up to ${MAX_YEARS} years of composites on a regular calendar.`;
      throw new VerdureError('USAGE', `${cause} Composite the scenes, shorten the series, or choose another method.`);
    }
    const reports: SolveReport[] = [];
    if (task.from < cube.days.length) {
      const solver = new Solver(cube, task, options);
      const patches = blocksOf(cube, { width: options.patch, height: options.patch });
      const wanted = patches.filter((patch) => task.only?.some((region) => overlap(patch, region)) ?? true);
      for (const top of new Set(wanted.map(({ y }) => y))) {
        reports.push(...solver.solveStrip(wanted.filter(({ y }) => y === top)));
      }
    }
    return { reports, model: new Uint8Array(0) };
  },
};
