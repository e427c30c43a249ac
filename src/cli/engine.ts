/**
 * V8's flags for Verdure's own processes; the library sets none. Every worker thread optimises the same JavaScript
 * again, and most of it never repays that, because the hot loops are WebAssembly.
 *
 * Set them once the command's modules are loaded: after any flag changes, Node compiles its own modules from source.
 */
import { setFlagsFromString } from 'node:v8';

const SINCE_22 = '--invocation-count-for-turbofan=12000 --invocation-count-for-maglev=1500';

/**
 * For each major version of Node, the flags that make a function run several times longer before it is optimised. Other
 * versions get no flags, since V8 prints an error for one that it does not know.
 */
const PATIENCE: Record<number, string | undefined> = {
  20: '--interrupt-budget=500000 --max-bytecode-size-for-early-opt=0 --no-concurrent-osr',
  22: SINCE_22,
  24: SINCE_22,
};
const patience = PATIENCE[Number.parseInt(process.versions.node, 10)];

/** Optimise only what proves hot. That code is as fast as ever, so this suits a process of any length. */
export function optimiseLater(): void {
  if (patience) setFlagsFromString(patience);
}

const FOR_RUNS = [
  // Inline only the smallest functions, which halves the optimiser's work.
  '--max-inlined-bytecode-size-cumulative=0 --no-turbo-loop-peeling',
  // A worker's first full collection waits for this many megabytes. Flags that change how V8 collects must not be
  // added: the main thread's heap is already set up, and it crashes.
  '--initial-old-space-size=96',
].join(' ');

/** For a command that runs the pipeline, before its workers start. */
export function tuneEngine(): void {
  if (patience) setFlagsFromString(`${patience} ${FOR_RUNS}`);
}
