import { lazyKernel, type Exported } from '../../kernels/load.js';

export const sumsKernel = lazyKernel<{
  prepare(pixels: number, maxRuns: number, zones: number): void;
  undoDifferences(plane: number, width: number): void;
  addRuns(count: number): void;
  planes: Exported;
  weights: Exported;
  runs: Exported;
  sums: Exported;
}>('zone-sums');
