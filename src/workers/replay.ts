import type { BandName } from '../raster/bands.js';
import { sliceOf, type Cube } from '../raster/cube.js';
import type { Step } from '../window/steps.js';
import { reconstructBlock, type BlockTask, type Reconstruction } from './reconstruct.js';
import type { Stopwatch } from './stats.js';

/** Solves a block several times, as successive updates would. Only as many steps are run as have been asked for. */
export class Replay {
  private taken = 0;
  private last?: Reconstruction;

  constructor(
    private readonly cube: Cube,
    private readonly steps: readonly Step[],
    private readonly task: BlockTask,
    private readonly stopwatch?: Stopwatch,
  ) {}

  /** The bands of a target as the last step to revise it left them. Ask for targets in ascending order. */
  bandsAt(t: number): Record<BandName, Int16Array> {
    const step = this.steps.findLastIndex(({ from }) => from <= t);
    return this.runTo(step).bandsAt(t - this.steps[step].start);
  }

  /** Run the steps that are left, and return the last one's result. */
  finish(): Reconstruction {
    return this.runTo(this.steps.length - 1);
  }

  private runTo(step: number): Reconstruction {
    while (this.taken <= step) this.last = this.solve(this.steps[this.taken++]);
    return this.last!;
  }

  private solve({ start, end, from, changedFrom }: Step): Reconstruction {
    const { cube, task } = this;
    const screened = (cube.screened ??= []);
    const window = sliceOf(cube, start, end + 1);
    const targets = task.targets.filter((t) => t >= from && t <= end).map((t) => t - start);
    const own = { from: from - start, changedFrom: changedFrom - start, targets };
    const { carried, lessons } = this.last ?? task;
    const solved = reconstructBlock(window, { ...task, ...own, carried, lessons }, this.stopwatch);
    window.days.forEach((_, t) => (screened[start + t] = window.screened?.[t]));
    return solved;
  }
}
