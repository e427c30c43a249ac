import { availableParallelism } from 'node:os';
import { VerdureError, type ErrorCode } from '../errors.js';

export const DEFAULT_WORKERS = Math.min(8, availableParallelism());

export type Jobs = Record<string, (input: never) => unknown>;

/** A job's reply. A VerdureError is sent as plain data, since copying between threads would drop its code. */
export type Reply = { result: unknown } | { code: ErrorCode; message: string };

/** A result that lists arrays in `moved` sends their memory to the main thread without a copy. */
export interface Moving {
  moved: ArrayBufferView[];
}

/** The buffers that these arrays have to themselves. Any other is shared, as Node's small buffers are, and is copied. */
export const ownBuffers = (arrays: readonly ArrayBufferView[]): ArrayBuffer[] => [
  ...new Set(arrays.filter((one) => one.byteLength === one.buffer.byteLength).map((one) => one.buffer as ArrayBuffer)),
];

async function moving(reply: Reply, moved: ArrayBufferView[]): Promise<Reply> {
  const { move, transferableSymbol, valueSymbol } = await import('piscina');
  const transferable = { [transferableSymbol]: ownBuffers(moved), [valueSymbol]: reply };
  return move(transferable as unknown as Parameters<typeof move>[0]) as unknown as Reply;
}

/** The entry point of a worker thread that runs `jobs`. `explain` may turn an error into a VerdureError. */
export function entryFor(jobs: Jobs, explain = (error: unknown): unknown => error) {
  return async ({ name, input }: { name: string; input: never }): Promise<Reply> => {
    try {
      const result = await jobs[name](input);
      const moved = (result as Partial<Moving> | undefined)?.moved ?? [];
      return moved.length > 0 ? await moving({ result }, moved) : { result };
    } catch (cause) {
      const error = explain(cause);
      if (error instanceof VerdureError) return { code: error.code, message: error.message };
      throw error;
    }
  };
}
