import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { startKafka } from '../../stack/stack.js';
import { needStack, s3Proxy } from '../../stack/use.js';
import { apiOf } from '../../support/service.js';
import { backfill, expectAccountedFor, liveDates, newGroup } from '../scenario.js';

const readiness = async (instance) => (await instance.get('/readyz')).text();

describe('a service whose broker or store is unavailable', () => {
  beforeEach(needStack);

  it('carries on after the broker is killed and started again', async () => {
    const kafka = await startKafka();
    onTestFinished(kafka.stop);
    const group = await newGroup({ broker: kafka.broker, 'kafka.sessionSeconds': 6 });
    const scenario = await backfill(group, ['north', 'south'], liveDates(5));
    const proxy = await s3Proxy();
    const instance = group.spawn(proxy);
    await instance.ready();
    const stream = await apiOf(instance).stream('StreamTiles');

    // The broker dies after a commit to the store, before that is announced and its offset committed.
    let commits = 0;
    let killed;
    proxy.rule = async ({ method, url }) => {
      if (method === 'PUT' && url.includes('manifest.json') && ++commits === 4) killed = kafka.kill();
      await killed;
    };
    await group.send(scenario.events);
    await instance.until('the outage', async () => killed && (await readiness(instance)) === 'kafka: failing\n');
    await killed;
    expect((await instance.get('/healthz')).status).toBe(200);
    await kafka.start();
    await group.drained(instance);
    await instance.ready();
    await expectAccountedFor(group, await scenario.replayed());

    const { length } = await group.read('tiles');
    await instance.until('the stream', () => stream.received.length === length);
  });

  it('waits for S3, at its start and amid its work, and rejects no event', async () => {
    const group = await newGroup();
    const scenario = await backfill(group, ['north', 'south'], liveDates(5));
    await group.send(scenario.events);
    const proxy = await s3Proxy();
    await proxy.away();
    const instance = group.spawn(proxy, { 'calls.retrySeconds': 0.5 });
    await instance.until('the first wait', () => instance.logs('waiting for the store').length > 0);
    expect(await readiness(instance)).toContain('store: starting');

    let writes = 0;
    proxy.rule = async ({ method }) => {
      if (method === 'PUT' && ++writes === 40) await proxy.away();
    };
    await proxy.back();
    await instance.until('the outage', async () => (await readiness(instance)) === 'store: failing\n');
    await instance.until('retries', () => instance.logs('trying again').some(({ tries }) => tries >= 4));
    const lags = async () => Object.entries(await instance.metrics()).filter(([name]) => name.includes('consumer_lag'));
    const lag = await group.lag();
    await instance.until('the lag', async () => (await lags()).reduce((sum, [, events]) => sum + events, 0) === lag);
    expect(lag).toBeGreaterThan(0);

    // S3 comes back unreliable: it refuses some requests, and drops its responses to others.
    let requests = 0;
    proxy.rule = () => ({ 3: 503, 7: 'lose' })[++requests % 11];
    await proxy.back();
    await group.drained(instance);
    await instance.ready();
    await expectAccountedFor(group, await scenario.replayed());
  });
});
