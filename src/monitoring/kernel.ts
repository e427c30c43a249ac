import { lazyKernel, type Exported } from '../kernels/load.js';

type Area = 'VALUES' | 'FLAGS' | 'ANOMALY' | 'ALERT' | 'SCRATCH';

/** See kernels/assembly/detect.ts. It holds one block at a time, from `beginBlock` on. `keys` are addresses of planes. */
export const kernel = lazyKernel<
  Record<Area, Exported> & {
    reset(width: number, height: number): number;
    configure(
      years: number,
      minYears: number,
      minChange: number,
      sensitivity: number,
      gains: boolean,
      newNormalDays: number,
    ): void;
    reserveKeys(bytes: number): number;
    clearKeys(keys: number): void;
    mergeScene(keys: number, isFirst: boolean): void;
    setSample(index: number, keys: number, day: number, endsYear: boolean): void;
    scoreComposite(keys: number, count: number): void;
    judgePeriod(keys: number, before: number, earlier: number): void;
    pauseEvents(days: number): void;
    step(keys: number, day: number, isIsolated: boolean): number;
    showStatus(): void;
    listOpenEvents(): number;
    countAnomalies(keys: number): void;
    countSurroundings(side: number): number;
    writeStates(): number;
    readStates(count: number): void;
  }
>('detect');

/** The start of one of the kernel's areas. The next call to the kernel may overwrite it. */
export function viewOf<View>(
  Type: new (buffer: ArrayBuffer, offset: number, length: number) => View,
  area: Area,
  length: number,
): View {
  return new Type(kernel().memory.buffer, kernel()[area].value, length);
}
