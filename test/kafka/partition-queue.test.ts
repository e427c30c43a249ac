import { setImmediate as turn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { PartitionQueue } from '../../src/kafka/partition-queue.js';

/** A partition queue whose messages end only when the test says so. */
function open() {
  const seen = { begun: [], holds: [], failures: [] };
  let current;
  const queue = new PartitionQueue({
    work: ({ offset }) => new Promise((resolve, reject) => (seen.begun.push(offset), (current = { resolve, reject }))),
    hold: (held) => seen.holds.push(held),
    fail: (error) => seen.failures.push(error),
  });
  const end = async (how, count = 1) => {
    for (let done = 0; done < count; done++) {
      while (!current) await turn();
      current[how]('cause');
      current = undefined;
    }
    await turn();
  };
  return {
    seen,
    queue,
    end,
    push: (offsets, size = 1) => offsets.forEach((offset) => queue.push({ offset, value: Buffer.alloc(size) })),
  };
}

const range = (count) => [...Array(count).keys()];

describe('a partition queue', () => {
  it('pauses fetching at 2,048 waiting messages, and resumes it below half', async () => {
    const { seen, end, push } = open();
    push(range(2047));
    expect(seen.holds).toEqual([]);
    push([2047]);
    await end('resolve', 1024);
    expect(seen.holds).toEqual([true]);
    await end('resolve');
    expect(seen.holds).toEqual([true, false]);
  });

  it('pauses sooner for large messages', () => {
    const { seen, push } = open();
    push(range(2), 600_000);
    expect(seen.holds).toEqual([true]);
  });

  it('skips messages fetched again after a rebalance, but not those of a truncated log', async () => {
    const { seen, queue, end, push } = open();
    push([0, 1]);
    queue.expectRepeats();
    push([0, 1, 2, 1]);
    await end('resolve', 4);
    expect(seen.begun).toEqual([0, 1, 2, 1]);
  });

  it('lets the event loop turn between messages that wait for nothing', async () => {
    let begun = 0;
    const queue = new PartitionQueue({ work: async () => void begun++ });
    for (const offset of range(10)) queue.push({ offset });
    while (begun === 0) await turn();
    expect(begun).toBeLessThan(3);
  });

  it('begins nothing after a message that failed', async () => {
    const { seen, end, push } = open();
    push([0, 1]);
    await end('reject');
    expect(seen).toMatchObject({ begun: [0], failures: ['cause'] });
  });
});
