import type { Cube, Region } from '../raster/cube.js';
import type { OptionSpecs, OptionValues } from '../util/option-specs.js';
import type { SettledYears } from './settled-years.js';

/** Which gaps of a cube to fill, and the state of the previous solve. */
export interface Task {
  /** Fill the gaps of this composite and all later ones. Earlier composites inform the solve and stay as they are. */
  from: number;
  /** Present when the window was solved before: its gaps then hold that solve's estimates, where it had any. */
  warm?: {
    /** What that solve returned as `model`, with the same options and block. */
    model: Uint8Array;
    /** The first composite that is new, or whose observations have changed, since then. Never before `from`. */
    changedFrom: number;
    /** @internal The final years, from which the method may learn the seasons in place of the whole window. */
    settled?: SettledYears;
  };
  /** Only these regions need filling, though the method may fill more. The model of such a solve is not kept. */
  only?: readonly Region[];
}

/** How the solve of one patch ended. */
export interface SolveReport {
  iterations: number;
  /** Relative change in the last iteration. */
  change: number;
  converged: boolean;
  /** ST-Tensor: the final weights of the pixel, season and year modes. */
  weights?: [number, number, number];
  /** SWTSA: the final ranks of the time, row and column modes. */
  ranks?: [number, number, number];
  /** SWTSA: squared error on observed cells over their squared norm. */
  relativeError?: number;
  /** Why the solve ended, where there is more to say than `converged`. */
  stop?: string;
}

export interface Completion {
  /** One for each patch solved. A patch with nothing to fill costs no solve. */
  reports: SolveReport[];
  /** State for the next solve of this block. It is stored at every update, so keep it far smaller than the window. */
  model: Uint8Array;
}

/**
 * A gap-filling method. It is deterministic: equal arguments give equal bytes. Get one from `methodNamed`.
 *
 * @example
 * const { name, summary, options } = methodNamed('swtsa');
 * console.log(name, summary, Object.keys(options));
 */
export interface Method {
  name: string;
  summary: string;
  /** Whether it needs a regular calendar. Irregular scenes are then composited to 16 days first. */
  needsCalendar: boolean;
  /** The parameters that `complete` accepts, with their defaults and ranges. */
  options: OptionSpecs;
  /**
   * Fill the gaps in place: write an estimate within -SCALE..SCALE into `cube.values` for each gap (see `isGap`) from
   * `task.from` on. Observations, water, all flags, and pixels with no observation in the cube are left alone.
   *
   * @param cube The composites to fill. Only `values` is changed.
   * @param task Which gaps to fill. `{ from: 0 }` fills them all.
   * @param options The method's parameters by name. Those left out take their defaults.
   * @returns A report for each patch solved, and the model for a later warm solve.
   * @example
   * const { reports } = methodNamed('st-tensor').complete(cube, { from: 0 }, { maxIterations: 100 });
   * console.log(reports.every(({ converged }) => converged));
   */
  complete(cube: Cube, task: Task, options?: OptionValues): Completion;
}
