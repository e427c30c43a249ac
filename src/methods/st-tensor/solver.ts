import { copyBytes } from '../../kernels/runs.js';
import { sliceOf, type Cube, type Region } from '../../raster/cube.js';
import type { SolveReport, Task } from '../method.js';
import { storedStep } from '../rounding.js';
import type { Options } from './options.js';
import { learnClimatology, Strip } from './strip.js';

/** A warm solve's tensor holds this many years. More cost time, and fill no better. Its climatology uses more. */
const WARM_YEARS = 3;

/** Solves the patches of one cube, a strip at a time. Solvers share the thread's kernel: use only the newest. */
export class Solver {
  private readonly strip: Strip;
  private readonly weights: Float32Array;
  /** The first composite to fill, counted in the strip, and how many are to be filled. */
  private readonly from: number;
  private readonly open: number;
  /**
   * Whether to solve only those composites, and keep the earlier estimates fixed. That needs a previous solve, at most
   * a year to fill, and at least a year before it.
   */
  private readonly warm: boolean;
  /** The settled years' climatology, and the season of it in which the tensor begins. The strip is then only the tensor. */
  private readonly learnt?: { lesson: Uint8Array; season: number };

  constructor(
    private readonly cube: Cube,
    task: Task,
    private readonly options: Options,
  ) {
    const { days, perYear } = cube;
    this.open = days.length - task.from;
    this.warm = task.warm !== undefined && this.open <= perYear && task.from >= perYear;
    const settled = this.warm ? task.warm?.settled : undefined;
    this.learnt = settled && {
      lesson: settled.recall('climatology', () => learnClimatology(settled.of(cube), options)),
      season: (days.length - settled.end) % perYear,
    };
    const first = settled ? days.length - WARM_YEARS * perYear : 0;
    this.from = task.from - first;
    this.strip = new Strip(sliceOf(cube, first), this.warm ? WARM_YEARS : Math.ceil(days.length / perYear), options);
    const { kernel } = this.strip;
    this.weights = new Float32Array(kernel.memory.buffer, kernel.weights.value, 3);
  }

  /** Fill the gaps of patches that lie side by side. */
  solveStrip(patches: readonly Region[]): SolveReport[] {
    const { strip, learnt } = this;
    const [{ y: top }] = patches;
    strip.load(top);
    const start = (top / this.options.patch) * strip.saved.length;
    if (learnt) copyBytes(learnt.lesson.subarray(start, start + strip.saved.length), strip.saved);
    const reports = patches.map((patch) => this.solve(patch)).filter((report) => !!report);
    strip.copyBack(top, this.from);
    return reports;
  }

  private solve({ x, width, height }: Region): SolveReport | undefined {
    const { options, warm, from, open, learnt, weights } = this;
    const { beta, growth, epsilon, rankShare, refresh, tolerance, maxIterations, marginalTrust } = options;
    const { kernel } = this.strip;
    const { days, perYear } = this.cube;
    kernel.selectPatch(x, width, height);
    if (learnt) kernel.recall(x / options.patch, learnt.season, from, marginalTrust);
    else kernel.read(warm ? from : 0, marginalTrust);
    if (!kernel.hasGap(from)) return undefined;

    // A departure has faded within a year. A cold solve also estimates the padding of its first year.
    const recent = (warm ? open : days.length) + perYear;
    kernel.start(recent, options.start === 'departures');
    const adaptive = options.weights === 'adaptive';
    if (warm) kernel.solveTail(open, tolerance, maxIterations);
    else kernel.solveTensor(beta, growth, epsilon, adaptive, rankShare, refresh, tolerance, maxIterations);
    kernel.scatter(from, storedStep(options.rounding));
    const change = kernel.change.value;
    const iterations = kernel.iterations.value;
    return { iterations, change, converged: change < tolerance, weights: [weights[0], weights[1], weights[2]] };
  }
}
