import { setFlagsFromString } from 'node:v8';

/** The newest Node version that the flags were tested on. V8 prints an error for a flag that it does not know. */
const MAX_TESTED_NODE = 24;

/**
 * Turn down V8's optimiser. Every worker thread optimises the same JavaScript again, which takes a fifth of a short
 * run. These flags halve that cost, and lose little because the hot loops are WebAssembly.
 */
export function tuneEngine(): void {
  if (Number.parseInt(process.versions.node, 10) > MAX_TESTED_NODE) return;
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=0 --no-turbo-loop-peeling');
}
