import type { Cube, Region } from '../raster/cube.js';
import type { OptionSpecs, OptionValues } from '../util/option-specs.js';

/** Which gaps of a cube to fill, and what the solve before left behind. */
export interface Task {
  /** Fill the gaps of this composite and all later ones. Earlier composites inform the solve and stay as they are. */
  from: number;
  /** Present when the window was solved before: its gaps then hold that solve's estimates, where it had any. */
  warm?: {
    /** What that solve returned as `model`, with the same options and block. */
    model: Uint8Array;
    /** The first composite that is new, or whose observations have changed, since then. Never before `from`. */
    changedFrom: number;
  };
  /** Only these parts need filling; the method may fill more. The model of such a solve is not kept. */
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
  /** Carried to the next solve of this block. It is rewritten at every update, so it is far smaller than the window. */
  model: Uint8Array;
}

/** A way to fill gaps. Pure and deterministic: equal arguments give equal bytes. */
export interface Method {
  name: string;
  summary: string;
  /** Whether it needs a regular calendar. Irregular scenes are then composited to 16 days first. */
  needsCalendar: boolean;
  options: OptionSpecs;
  /**
   * Write an estimate within -SCALE..SCALE into `cube.values` for each gap (see `isGap`) from `task.from` on.
   * Observations, water, all flags, and pixels with no observation in the cube are left alone.
   */
  complete(cube: Cube, task: Task, options?: OptionValues): Completion;
}
