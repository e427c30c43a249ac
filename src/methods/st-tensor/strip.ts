import { lazyKernel, type Exported } from '../../kernels/load.js';
import { copyRuns, stepFor, type Runs } from '../../kernels/runs.js';
import type { Cube } from '../../raster/cube.js';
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
  learn(patch: number, marginalTrust: number): void;
  recall(patch: number, first: number, keepBefore: number, marginalTrust: number): void;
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
  saved: Exported;
  patchBytes: Exported;
  iterations: Exported;
  change: Exported;
  weights: Exported;
}

const getKernel = lazyKernel<Exports>('st-tensor');

/** The kernel's copy of some rows of a cube, one patch high. Strips share the thread's kernel: use only the newest. */
export class Strip {
  readonly kernel = getKernel();
  /** The saved climatologies of its patches. */
  readonly saved: Uint8Array;
  private readonly values: Runs<Int16Array>;
  private readonly flags: Runs<Uint8Array>;

  /** A patch's tensor holds the last `years` of the cube. */
  constructor(
    private readonly cube: Cube,
    years: number,
    private readonly options: Options,
  ) {
    const { kernel } = this;
    const { patch, folded } = options;
    const step = stepFor(cube.width * patch);
    const reach = options.start === 'mean' ? Infinity : options.seasonDays;
    kernel.prepare(cube.days.length, cube.perYear, years, patch, cube.width, step, reach, folded);
    const { buffer } = kernel.memory;
    this.values = { cells: new Int16Array(buffer, kernel.stripValues.value), start: 0, step };
    this.flags = { cells: new Uint8Array(buffer, kernel.stripFlags.value), start: 0, step };
    this.saved = new Uint8Array(buffer, kernel.saved.value, Math.ceil(cube.width / patch) * kernel.patchBytes.value);
  }

  /** Copy in the rows from `top` on. */
  load(top: number): void {
    const { width, height, days, values, flags } = this.cube;
    const [start, step] = [top * width, width * height];
    copyRuns({ cells: values, start, step }, this.values, days.length, this.cellsAt(top));
    copyRuns({ cells: flags, start, step }, this.flags, days.length, this.cellsAt(top));
  }

  /** Copy their values back, from composite `from` on. */
  copyBack(top: number, from: number): void {
    const { width, height, days, values } = this.cube;
    const to = { cells: values, start: (from * height + top) * width, step: width * height };
    copyRuns({ ...this.values, start: from * this.values.step }, to, days.length - from, this.cellsAt(top));
  }

  private cellsAt(top: number): number {
    return Math.min(this.options.patch, this.cube.height - top) * this.cube.width;
  }
}

/** The climatology of every patch of whole years, strip after strip, as `Strip.saved` takes it. */
export function learnClimatology(cube: Cube, options: Options): Uint8Array {
  const { patch: side, marginalTrust } = options;
  const strip = new Strip(cube, 1, options);
  const lesson = new Uint8Array(Math.ceil(cube.height / side) * strip.saved.length);
  for (let top = 0; top < cube.height; top += side) {
    strip.load(top);
    for (let x = 0; x < cube.width; x += side) {
      strip.kernel.selectPatch(x, Math.min(side, cube.width - x), Math.min(side, cube.height - top));
      strip.kernel.learn(x / side, marginalTrust);
    }
    lesson.set(strip.saved, (top / side) * strip.saved.length);
  }
  return lesson;
}
