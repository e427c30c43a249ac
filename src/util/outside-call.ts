import { codeOf, messageOf } from '../errors.js';
import { withBackoff } from './backoff.js';
import { callLimit } from './call-limits.js';
import { onAbort } from './signals.js';
import { registerWait, type Subject, type Wait } from './waits.js';

export interface CallOptions extends Subject {
  /** Breaks the call off, and stops its retries. */
  signal?: AbortSignal;
  /** Whether to try again after the `tries`th failure, `seconds` after the first. By default there is one try. */
  retry?: (error: unknown, tries: number, seconds: number) => boolean;
  /** In place of the configured `timeoutSeconds`. */
  timeoutSeconds?: number;
}

/** One try of a call. */
export interface Call {
  /** Aborts at the deadline. Pass it on, so that the connection is closed. */
  signal: AbortSignal;
  /** Passes a body's chunks on, and counts them as progress. */
  metered: (body: AsyncIterable<Uint8Array>) => AsyncGenerator<Uint8Array>;
  /** Extend the deadline by the time that `bytes` take at the least rate, when their progress cannot be seen. */
  allowFor: (bytes: number) => void;
}

/** A call was silent, or too slow, for too long. */
export class CallTimeout extends Error {
  override readonly name = 'CallTimeout';
}

/** The innermost cause of a failure, as a phrase. `fetch` and the SDKs wrap it in errors that say little. */
export function reasonOf(error: unknown): string {
  const { cause, name } = (error ?? {}) as Partial<Error>;
  if (cause instanceof Error) return reasonOf(cause);
  return (messageOf(error) || codeOf(error) || name || 'no answer').split('\n')[0].replace(/[.:\s]+$/, '');
}

/**
 * Run a call to another machine. It is listed in the register of waits, retries included, and each try fails with
 * `CallTimeout` once it is `timeoutSeconds` behind. Time puts a call behind, and each byte it moves earns back the
 * time that a byte takes at the least rate. So a large transfer may take any time, and a dripping one may not.
 *
 * @example
 * const body = await outsideCall({ peer: 'source', what: `read ${label}` }, async ({ signal, metered }) =>
 *   buffer(metered((await fetch(url, { signal })).body)),
 * );
 */
export async function outsideCall<Result>(options: CallOptions, work: (call: Call) => Promise<Result>) {
  const { peer, what, signal } = options;
  const wait: Wait = { peer, what, seconds: 0 };
  let firstFailure: number | undefined;
  const retry = (error: unknown, tries: number): boolean => {
    wait.reason = reasonOf(error);
    firstFailure ??= performance.now();
    return options.retry?.(error, tries, (performance.now() - firstFailure) / 1000) ?? false;
  };
  const end = registerWait(wait);
  try {
    return await withBackoff(() => tryOnce(wait, options, work), { signal, retry });
  } finally {
    end();
  }
}

async function* tapChunks(
  body: AsyncIterable<Uint8Array>,
  see: (chunk: Uint8Array) => void,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of body) {
    see(chunk);
    yield chunk;
  }
}

async function tryOnce<Result>(wait: Wait, options: CallOptions, work: (call: Call) => Promise<Result>) {
  options.signal?.throwIfAborted();
  const rate = callLimit('kilobytesPerSecond');
  const secondsFor = (bytes: number): number => bytes / 1000 / rate;
  const controller = new AbortController();
  // The try ends at once when it is broken off, whether or not the work notices.
  let reject: (reason: unknown) => void;
  const abort = (reason: unknown): void => {
    reject(reason);
    controller.abort(reason);
  };
  let timeout = options.timeoutSeconds ?? callLimit('timeoutSeconds');
  let behind = 0;
  let moved = false;
  wait.onTick = (seconds) => {
    if ((behind += seconds) <= timeout) return;
    const fault = moved ? `less than ${rate} kB a second` : 'no answer';
    abort(new CallTimeout(`${fault} for ${Number(timeout.toPrecision(3))} s`));
  };
  const call: Call = {
    // Node makes the signal when it is first asked for, which is costly, and many calls never ask.
    get signal() {
      return controller.signal;
    },
    allowFor: (bytes) => void (timeout += secondsFor(bytes)),
    metered: (body) =>
      tapChunks(body, ({ length }) => {
        controller.signal.throwIfAborted();
        moved = true;
        behind = Math.max(0, behind - secondsFor(length));
        wait.seconds = Math.max(0, wait.seconds - secondsFor(length));
      }),
  };
  const stopListening = onAbort(options.signal, abort);
  try {
    return await new Promise<Result>((resolve, fail) => {
      reject = fail;
      work(call).then(resolve, fail);
    });
  } finally {
    wait.onTick = undefined;
    stopListening();
  }
}
