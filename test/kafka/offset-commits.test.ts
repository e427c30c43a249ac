import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { OffsetCommits } from '../../src/kafka/offset-commits.js';

/** Commits whose requests end only when the test says so. */
function open() {
  const [requests, failures] = [[], []];
  const send = (positions) =>
    new Promise((resolve, reject) => {
      requests.push({ sent: positions.map(({ partition, offset }) => `${partition}:${offset}`), resolve, reject });
    });
  const commits = new OffsetCommits(send, (error) => failures.push(error));
  return { commits, requests, failures, sent: () => requests.map(({ sent }) => sent) };
}

const at = (partition, offset, isOwned = () => true) => ({ partition, offset, isOwned });
const pass = (ms = 0) => vi.advanceTimersByTimeAsync(ms);

describe("a consumer's offset commits", () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
  afterEach(() => void vi.useRealTimers());

  it('are joined into one request, with the last offset of each partition that is still owned', async () => {
    const { commits, sent } = open();
    let isOwned = true;
    for (const position of [at(0, 1), at(1, 1), at(0, 2), at(2, 1, () => isOwned)]) commits.later(position);
    isOwned = false;
    await pass(200);
    expect(sent()).toEqual([['0:2', '1:1']]);
  });

  it('confirm nothing by a request that was already under way', async () => {
    const { commits, requests, sent } = open();
    commits.later(at(0, 5));
    await pass(200);
    const confirmed = commits.now(at(0, 5));
    await pass();
    expect(requests).toHaveLength(1);
    requests[0].resolve();
    await pass();
    expect(sent()).toEqual([['0:5'], ['0:5']]);
    requests[1].reject(new Error('dropped'));
    await expect(confirmed).rejects.toThrow('dropped');
  });

  it('are sent again after a failure, but never over a later offset', async () => {
    const { commits, requests, sent } = open();
    commits.later(at(0, 1));
    const failed = commits.now(at(1, 1));
    await pass();
    commits.later(at(1, 2));
    requests[0].reject(new Error('busy'));
    await expect(failed).rejects.toThrow('busy');
    void commits.close();
    await pass();
    expect(sent()[1].sort()).toEqual(['0:1', '1:2']);
  });
});
