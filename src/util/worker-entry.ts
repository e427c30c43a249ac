import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { VerdureError, type ErrorCode } from '../errors.js';

export const DEFAULT_WORKERS = Math.min(8, availableParallelism());

export type Jobs = Record<string, (input: never) => unknown>;

/** A job's reply. A VerdureError is sent as plain data, since copying between threads would drop its code. */
export type Reply = { result: unknown } | { code: ErrorCode; message: string };

/**
 * V8 optimises a thread's code on the assumption that no buffer is ever detached, and throws that code away when one
 * first is. Kernels that grow their memory do detach buffers, so settle the matter before anything is optimised.
 */
function detachOneBuffer(): void {
  const buffer = new ArrayBuffer(1);
  structuredClone(buffer, { transfer: [buffer] });
}

/** Below this, a copy costs no more than a move. */
const MIN_MOVED_BYTES = 64 * 1024;
let piscina: typeof import('piscina') | undefined;

/** If a result is a list, the large byte arrays in it go to the main thread without a copy. */
function replyWith(result: unknown): Reply {
  const reply = { result };
  const moved = (Array.isArray(result) ? result : []).filter(
    (item): item is Uint8Array =>
      item instanceof Uint8Array && item.length >= MIN_MOVED_BYTES && item.length === item.buffer.byteLength,
  );
  if (moved.length === 0) return reply;
  const { move, transferableSymbol, valueSymbol } = (piscina ??= createRequire(import.meta.url)(
    'piscina',
  ) as typeof import('piscina'));
  const movable = { [transferableSymbol]: moved.map(({ buffer }) => buffer), [valueSymbol]: reply };
  return move(movable as never) as unknown as Reply;
}

/** The entry point of a worker thread that runs `jobs`. `explain` may turn an error into a VerdureError. */
export function entryFor(jobs: Jobs, explain = (error: unknown): unknown => error) {
  detachOneBuffer();
  return async ({ name, input }: { name: string; input: never }): Promise<Reply> => {
    try {
      return replyWith(await jobs[name](input));
    } catch (cause) {
      const error = explain(cause);
      if (error instanceof VerdureError) return { code: error.code, message: error.message };
      throw error;
    }
  };
}
