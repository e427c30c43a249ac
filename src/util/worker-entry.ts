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

/** The entry point of a worker thread that runs `jobs`. `explain` may turn an error into a VerdureError. */
export function entryFor(jobs: Jobs, explain = (error: unknown): unknown => error) {
  detachOneBuffer();
  return async ({ name, input }: { name: string; input: never }): Promise<Reply> => {
    try {
      return { result: await jobs[name](input) };
    } catch (cause) {
      const error = explain(cause);
      if (error instanceof VerdureError) return { code: error.code, message: error.message };
      throw error;
    }
  };
}
