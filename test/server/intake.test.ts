import { setImmediate as turn } from 'node:timers/promises';
import { Registry } from 'prom-client';
import { describe, expect, it } from 'vitest';
import { VerdureError } from '../../src/errors.js';
import { SourceError } from '../../src/ingest/events/resolve.js';
import { Intake, reasonCode } from '../../src/server/intake.js';
import { Metrics } from '../../src/server/metrics/metrics.js';

/** How often an event is tried when each try throws `error`, and the result. The fifth try succeeds. */
async function resultAfter(error, attempt = {}, patience = undefined) {
  const intake = new Intake(
    { metrics: new Metrics(new Registry(), { metricTiles: 0, metricZones: 0 }), log: { warn() {} }, patience },
    1,
  );
  let tries = 0;
  const open = () => (++tries < 5 ? Promise.reject(error) : Promise.resolve());
  const taken = intake.take(open, {
    source: 'kafka',
    label: 'event',
    signal: new AbortController().signal,
    ...attempt,
  });
  return [await taken.then(() => 'done', reasonCode), tries];
}

describe('the intake', () => {
  it.concurrent.each([
    ['a bad file', new VerdureError('INPUT', ''), ['INPUT', 1]],
    ['damaged state', new VerdureError('STATE', ''), ['STATE', 1]],
    ['an unforeseen error', new TypeError(), ['INTERNAL', 3]],
    ['a store that is away', new VerdureError('STORE', ''), ['done', 5]],
    ['a system that is out of files', Object.assign(new Error(), { code: 'EMFILE', syscall: 'open' }), ['done', 5]],
  ])('tries the right number of times after %s', async (_, error, expected) => {
    expect(await resultAfter(error)).toEqual(expected);
  });

  it.concurrent.each([
    ['a source that keeps failing', new SourceError(new Error()), true, 'SOURCE'],
    ['no source that fails while the store does', new SourceError(new Error()), false, 'done'],
    ['no failing store', new VerdureError('STORE', ''), true, 'done'],
  ])('gives up %s', async (_, error, isStoreHealthy, expected) => {
    const [result] = await resultAfter(error, {}, { seconds: 0.1, isStoreHealthy: () => isStoreHealthy });
    expect(result).toBe(expected);
  });

  it.each([
    ['large tiles', { grid: { width: 65, height: 64 } }, 2],
    ['small scenes of tiles that may be large', { grid: { width: 8, height: 8 }, extentVaries: true }, 2],
    ['small tiles', { grid: { width: 64, height: 64 } }, 8],
  ])('bounds the events of %s that are under way', async (_, delivery, expected) => {
    let [busy, most] = [0, 0];
    const submit = async () => {
      most = Math.max(most, ++busy);
      await turn();
      busy--;
      return { status: 'updated', revisions: [], checks: { setAside: [], notes: [] } };
    };
    const metrics = { timeEvent: (work) => work(), countEvent() {}, record() {} };
    const intake = new Intake({ pipeline: { submit }, metrics, log: { info() {} } }, 2);
    const found = { tiles: [{ tile: 'a', scenes: [], ...delivery }], warnings: [], isOneUpdate: true };
    const take = () =>
      intake.take((use, { afterFetch }) => afterFetch(() => use(found)), {
        source: 'grpc',
        label: 'event',
        signal: new AbortController().signal,
      });
    expect((await Promise.all(Array.from({ length: 20 }, take))).flat()).toHaveLength(20);
    expect(most).toBe(expected);
  });

  it('stops at the number of tries that the caller allows', async () => {
    expect(await resultAfter(new VerdureError('STORE', ''), { tries: 2 })).toEqual(['STORE', 2]);
  });
});
