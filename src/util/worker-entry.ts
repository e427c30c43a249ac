import { availableParallelism } from 'node:os';
import { VerdureError, type ErrorCode } from '../errors.js';

export const DEFAULT_WORKERS = Math.min(8, availableParallelism());

export type Jobs = Record<string, (input: never) => unknown>;

/** A job's reply. A VerdureError is sent as plain data, since copying between threads would drop its code. */
export type Reply = { result: unknown } | { code: ErrorCode; message: string };

/** The entry point of a worker thread that runs `jobs`. `explain` may turn an error into a VerdureError. */
export function entryFor(jobs: Jobs, explain = (error: unknown): unknown => error) {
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
