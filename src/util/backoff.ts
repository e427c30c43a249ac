import { setTimeout as sleep } from 'node:timers/promises';

export interface Backoff {
  /** Whether to try again after the `tries`th failure, counted from 1. */
  retry: (error: unknown, tries: number) => boolean;
  /** After it aborts, no further attempt starts. */
  signal?: AbortSignal;
}

const FIRST_MS = 100;
const MAX_MS = 15_000;

/** Run `action` until it succeeds. The pause doubles each time, with jitter so that instances do not retry together. */
export async function withBackoff<Result>(action: () => Promise<Result>, { retry, signal }: Backoff): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await action();
    } catch (error) {
      if (signal?.aborted || !retry(error, tries)) throw error;
    }
    const pause = Math.min(FIRST_MS * 2 ** (tries - 1), MAX_MS);
    await sleep(pause * (0.5 + Math.random() / 2), undefined, { signal });
  }
}

/** Run `action` now, and `seconds` after each time it ends, until `signal` aborts. */
export async function repeat(seconds: number, signal: AbortSignal, action: () => Promise<unknown>): Promise<void> {
  while (!signal.aborted) {
    await action();
    await sleep(seconds * 1000, undefined, { signal }).catch(() => undefined);
  }
}
