import { lazyKernel, type Exported } from '../../kernels/load.js';

const kernel = lazyKernel<
  Record<'tables' | 'values' | 'flags' | 'marks' | 'totals', Exported> & {
    prepare(cells: number): void;
    lookUp(table: number, cells: number): void;
    narrow(cells: number): void;
    reconcile(cells: number): number;
    sum(left: number, right: number, width: number, rows: number, markCount: number, reach: number): void;
  }
>('scene');

/** Few enough to stay in the processor's cache. */
export const STRIP_CELLS = 2 ** 15;
export const TABLE_ENTRIES = 2 ** 16;

function prepare(cells: number) {
  const run = kernel();
  run.prepare(cells);
  const { buffer } = run.memory;
  return {
    run,
    tables: new Int16Array(buffer, run.tables.value, 2 * TABLE_ENTRIES),
    /** What each of the two tables was last filled from. */
    loaded: [] as Int16Array[],
    values: new Int16Array(buffer, run.values.value, cells),
    flags: new Uint8Array(buffer, run.flags.value, cells),
    marks: new Int32Array(buffer, run.marks.value),
    totals: new Float64Array(buffer, run.totals.value),
  };
}

let prepared: ReturnType<typeof prepare> | undefined;

/** The kernel of `assembly/scene.ts` with views of its memory, which has room for at least `cells`. */
export function sceneKernel(cells = STRIP_CELLS): ReturnType<typeof prepare> {
  if (!prepared || prepared.values.length < cells) prepared = prepare(Math.max(cells, STRIP_CELLS));
  return prepared;
}
