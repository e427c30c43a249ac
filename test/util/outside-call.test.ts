import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { callLimit } from '../../src/util/call-limits.js';
import { outsideCall } from '../../src/util/outside-call.js';
import { overdueWaits, reportWaitsTo } from '../../src/util/waits.js';

const SUBJECT = { peer: 'source', what: 'read a.tif' };
const pass = (seconds) => vi.advanceTimersByTimeAsync(seconds * 1000);
const never = () => new Promise(() => {});

/** Reads a body whose chunks are `[seconds before it, bytes]`. `result` is set when the call ends. */
function transfer(chunks) {
  async function* body() {
    for (const [seconds, bytes] of chunks) {
      await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
      yield new Uint8Array(bytes);
    }
  }
  const state = {};
  outsideCall(SUBJECT, async ({ metered }) => {
    for await (const chunk of metered(body())) state.last = chunk;
    return 'done';
  })
    .catch(({ message }) => message)
    .then((result) => (state.result = result));
  return state;
}

describe('an outside call, with the default limits', () => {
  let reports;
  beforeEach(() => {
    vi.useFakeTimers();
    reports = [];
    reportWaitsTo({ waiting: (wait) => reports.push(wait), ended: (peer) => reports.push(`${peer} ended`) });
  });
  afterEach(async () => {
    await pass(2);
    vi.useRealTimers();
    vi.unstubAllEnvs();
  });

  it('is reported after 10 s of silence, and broken off after 30 s even if its work never notices', async () => {
    let signal;
    const failure = outsideCall(SUBJECT, (call) => ((signal = call.signal), never())).catch((error) => error);
    await pass(9);
    expect(reports).toEqual([]);
    await pass(21);
    expect([reports, signal.aborted]).toEqual([[{ ...SUBJECT, seconds: 10, count: 1 }], false]);
    await pass(2);
    expect([(await failure).message, signal.aborted]).toEqual(['no answer for 30 s', true]);
    expect([reports.at(-1), overdueWaits()]).toEqual(['source ended', []]);
  });

  it('is broken off when it drips a byte every 5 s, however much came before', async () => {
    const state = transfer([[1, 1e7], ...Array(99).fill([5, 1])]);
    await pass(33);
    expect(state.result).toBe('less than 2 kB a second for 30 s');
  });

  it('may take an hour, unreported, while it keeps up the least rate', async () => {
    const state = transfer(Array(720).fill([5, 10_000]));
    await pass(3601);
    expect([state.result, reports]).toEqual(['done', []]);
  });

  it('names the longest of the waits for one peer, and counts the others', async () => {
    const stop = new AbortController();
    const begin = (what) => outsideCall({ peer: 'store', what, signal: stop.signal }, never).catch((error) => error);
    const first = begin('read a');
    await pass(3);
    const second = begin('read b');
    await pass(12);
    expect(overdueWaits()).toEqual([{ peer: 'store', what: 'read a', seconds: 15, count: 2 }]);
    stop.abort('stopped');
    expect(await Promise.all([first, second])).toEqual(['stopped', 'stopped']);
  });

  it('refuses a limit that is no number, by its variable', () => {
    vi.stubEnv('VERDURE_CALLS_RETRY_SECONDS', '2m');
    expect(() => callLimit('retrySeconds')).toThrow('VERDURE_CALLS_RETRY_SECONDS must be a number');
  });
});
