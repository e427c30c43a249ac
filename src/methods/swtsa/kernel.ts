import { lazyKernel, type Kernel } from '../../kernels/load.js';

/** Ranks of the time, row and column modes. */
export type Ranks = [time: number, row: number, column: number];

type Global = { value: number };
type Address = 'days' | 'seasonOf' | 'levelKernel' | 'pixelKernel' | 'rowFactor' | 'columnFactor' | 'core';

/** See src/kernels/assembly/swtsa for each. */
interface Exports extends Record<Address | 'stripValues' | 'stripFlags' | 'observedWeight' | 'observedNorm', Global> {
  reserve(
    composites: number,
    blockWidth: number,
    width: number,
    height: number,
    seasons: number,
    length: number,
    ...rest: [...Ranks, centred: boolean]
  ): void;
  selectPatch(x: number, width: number, height: number): void;
  hasGap(first: number, end: number): 0 | 1;
  resetSeasons(wanted: number): void;
  loadWindow(first: number): void;
  fitSeasons(): number;
  setRanks(...ranks: Ranks): void;
  updateFactors(): number;
  shrinkCore(ridge: number): void;
  expandCore(): void;
  updateTimeFactor(noise: number, stale: boolean): number;
  addResiduals(first: number, end: number): void;
  fillGaps(first: number, end: number, step: number): void;
}

export type SwtsaKernel = Kernel<Exports>;

export const swtsaKernel = lazyKernel<Exports>('swtsa');

/** A Float32 view of the kernel's memory that starts at the named array. */
export const floatsAt = (kernel: SwtsaKernel, name: Address, length?: number): Float32Array =>
  new Float32Array(kernel.memory.buffer, kernel[name].value, length);
