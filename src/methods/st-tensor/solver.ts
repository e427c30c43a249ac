import { lazyKernel, type Exported } from '../../kernels/load.js';
import { copyRuns, stepFor, type Runs } from '../../kernels/runs.js';
import type { Cube, Region } from '../../raster/cube.js';
import type { SolveReport, Task } from '../method.js';
import { storedStep } from '../rounding.js';
import type { Options } from './options.js';

/** See kernels/assembly/st-tensor.ts. */
interface Exports {
  prepare(
    composites: number,
    perYear: number,
    mostYears: number,
    side: number,
    width: number,
    step: number,
    reach: number,
    folded: boolean,
  ): void;
  selectPatch(x: number, width: number, height: number): void;
  read(keepBefore: number, marginalTrust: number): void;
  hasGap(from: number): number;
  start(recent: number, withDepartures: boolean): void;
  solveTensor(
    beta: number,
    growth: number,
    epsilon: number,
    adaptive: boolean,
    rankShare: number,
    refresh: number,
    tolerance: number,
    maxIterations: number,
  ): void;
  solveTail(count: number, tolerance: number, maxIterations: number): void;
  scatter(from: number, step: number): void;
  stripValues: Exported;
  stripFlags: Exported;
  iterations: Exported;
  change: Exported;
  weights: Exported;
}

const getKernel = lazyKernel<Exports>('st-tensor');
/** A warm solve's tensor holds this many years. More cost time, and fill no better. Its climatology uses them all. */
const WARM_YEARS = 3;

/** Solves the patches of one cube, a strip at a time. Solvers share the thread's kernel: use only the newest. */
export class Solver {
  private readonly kernel = getKernel();
  private readonly values: Runs<Int16Array>;
  private readonly flags: Runs<Uint8Array>;
  private readonly weights: Float32Array;
  /** How many composites are to be filled. */
  private readonly open: number;
  /**
   * Whether to solve only those composites, and keep the earlier estimates fixed. That needs a previous solve, at most
   * a year to fill, and at least a year before it.
   */
  private readonly warm: boolean;

  constructor(
    private readonly cube: Cube,
    private readonly task: Task,
    private readonly options: Options,
  ) {
    const { kernel } = this;
    const step = stepFor(cube.width * options.patch);
    const reach = options.start === 'mean' ? Infinity : options.seasonDays;
    this.open = cube.days.length - task.from;
    this.warm = task.warm !== undefined && this.open <= cube.perYear && task.from >= cube.perYear;
    const years = this.warm ? WARM_YEARS : Math.ceil(cube.days.length / cube.perYear);
    kernel.prepare(cube.days.length, cube.perYear, years, options.patch, cube.width, step, reach, options.folded);
    const { buffer } = kernel.memory;
    this.values = { cells: new Int16Array(buffer, kernel.stripValues.value), start: 0, step };
    this.flags = { cells: new Uint8Array(buffer, kernel.stripFlags.value), start: 0, step };
    this.weights = new Float32Array(buffer, kernel.weights.value, 3);
  }

  /** Fill the gaps of patches that lie side by side. */
  solveStrip(patches: readonly Region[]): SolveReport[] {
    const { width, height, days, values, flags } = this.cube;
    const { from } = this.task;
    const [start, step, length] = [patches[0].y * width, width * height, patches[0].height * width];
    copyRuns({ cells: values, start, step }, this.values, days.length, length);
    copyRuns({ cells: flags, start, step }, this.flags, days.length, length);
    const reports = patches.flatMap((patch) => this.solve(patch) ?? []);
    const filled = { ...this.values, start: from * this.values.step };
    copyRuns(filled, { cells: values, start: from * step + start, step }, this.open, length);
    return reports;
  }

  private solve({ x, width, height }: Region): SolveReport | undefined {
    const { kernel, options, warm, open } = this;
    const { beta, growth, epsilon, rankShare, refresh, tolerance, maxIterations } = options;
    const { from } = this.task;
    const { days, perYear } = this.cube;
    kernel.selectPatch(x, width, height);
    kernel.read(warm ? from : 0, options.marginalTrust);
    if (!kernel.hasGap(from)) return undefined;

    // A departure has faded within a year. A cold solve also estimates the padding of its first year.
    const recent = (warm ? open : days.length) + perYear;
    kernel.start(recent, options.start === 'departures');
    const adaptive = options.weights === 'adaptive';
    if (warm) kernel.solveTail(open, tolerance, maxIterations);
    else kernel.solveTensor(beta, growth, epsilon, adaptive, rankShare, refresh, tolerance, maxIterations);
    kernel.scatter(from, storedStep(options.rounding));
    const change = kernel.change.value;
    const [pixel, season, year] = this.weights;
    return {
      iterations: kernel.iterations.value,
      change,
      converged: change < tolerance,
      weights: [pixel, season, year],
    };
  }
}
