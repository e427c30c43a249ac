import kafkajs from 'kafkajs';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { writeSimulatedScene } from '../../src/simulation/scenes.js';
import { kcat, needStack, stack } from '../stack/use.js';
import { tryVerdure, verdure } from '../support/cli.js';
import { temporaryFolder } from '../support/environment.js';
import { apiOf } from '../support/service.js';
import { landscapeOf, LIVE_FROM, newGroup } from './scenario.js';
import { parseLines, startBadSources } from './sources.js';

const FAULTS = ['drip', 'drip', 'silent', 'failing'];

/** An instance with one slot. Each of its first partitions gets a bad source, and the last is left free. */
async function withBadSources(settings) {
  const [sources, folder] = [await startBadSources(), temporaryFolder()];
  const files = await writeSimulatedScene(folder, landscapeOf(1), LIVE_FROM);
  const group = await newGroup({ 'kafka.partitions': FAULTS.length + 1 });
  const own = { store: temporaryFolder(), roots: `${sources.root},${folder}`, concurrency: 1, method: 'linear' };
  const instance = group.spawn(undefined, { ...own, 'calls.noticeSeconds': 0.5, ...settings });
  for (const [partition, fault] of FAULTS.entries()) {
    await group.send([sources.eventOf(fault), { tile: `behind-${partition}`, files }], '-p', partition);
  }
  await instance.ready();
  return { group, instance, files, published: () => instance.logs('updated').map(({ tile }) => tile) };
}

describe('dripping, silent and ever-failing sources in the stream', () => {
  beforeEach(needStack);

  it('hold up no other partition, are named everywhere, and can be listed and skipped', async () => {
    // No deadline passes in this test, so an event that had to wait for one would never be published.
    const { group, instance, files, published } = await withBadSources({ 'calls.timeoutSeconds': 3600 });
    const underWay = async () => (await apiOf(instance).call('ListEvents')).events;
    await instance.until('the bad events', async () => (await underWay()).length === FAULTS.length);
    await group.send([{ tile: 'healthy', files }], '-p', FAULTS.length);
    await instance.until('the healthy event', () => published().length > 0 && instance.logs('waiting').length > 0);
    expect(published()).toEqual(['healthy']);

    await instance.until(
      'readiness',
      async () => (await (await instance.get('/readyz')).text()) === 'ready\nsource: waiting\n',
    );
    expect((await instance.metrics())['verdure_wait_seconds{peer="source"}']).toBeGreaterThanOrEqual(0.5);
    expect(instance.logs('waiting')).toContainEqual(
      expect.objectContaining({ to: expect.stringMatching(/a\.tif$|files of/) }),
    );
    const to = ['--to', instance.addresses().grpc];
    const listed = await verdure('events', 'list', ...to);
    expect(listed + instance.output.stderr).not.toContain('signature=');
    const events = parseLines(listed).sort((a, b) => a.id.localeCompare(b.id));
    expect(events).toMatchObject(FAULTS.map((tile, at) => ({ id: `${group.topics.composites}/${at}/0`, tile })));
    expect(events[3].reason).toContain('HTTP 503');

    await verdure('events', 'skip', events[0].id, ...to);
    await instance.until('the event behind it', () => published().includes('behind-0'));
    expect(published()).toEqual(['healthy', 'behind-0']);
    expect(await group.read('deadLetters')).toMatchObject([{ key: 'drip', headers: { 'verdure-code': 'SKIPPED' } }]);
    expect(await tryVerdure('events', 'skip', events[0].id, ...to)).toMatchObject({ status: 2 });
    expect((await instance.stop()).status).toBe(0);
  });

  it('are given up, so that the events behind them are published, and their letters can be chosen', async () => {
    const { group, instance, published } = await withBadSources({ 'calls.timeoutSeconds': 2, giveUpSeconds: 3 });
    await group.send(['other\tnot an event']);
    await group.drained(instance);
    expect(published().sort()).toEqual(['behind-0', 'behind-1', 'behind-2', 'behind-3']);
    await instance.until(
      'the end of the waits',
      async () => (await (await instance.get('/readyz')).text()) === 'ready\n',
    );
    expect((await instance.metrics())['verdure_dead_letters_total{code="SOURCE"}']).toBe(4);
    await instance.stop();

    const letters = async (...args) => parseLines(await verdure('dead-letters', ...args, ...group.flags));
    const given = (await letters('list', '--code', 'source')).sort((a, b) => a.id.localeCompare(b.id));
    const causes = ['less than 2 kB a second', 'less than 2 kB a second', 'no answer for 2 s', 'HTTP 503'];
    expect(given.map(({ reason }) => reason)).toEqual(causes.map((cause) => expect.stringContaining(cause)));
    await letters('resend', '--tile', 'silent,other', '--code', 'SOURCE');
    expect((await group.read('composites')).filter(({ key }) => key === 'silent')).toHaveLength(2);
    expect(await group.lag()).toBe(1);
    await letters('discard', '--id', given[1].id);
    // A service that has lost its offsets rejects the same message again.
    const { key, payload, headers } = (await group.read('deadLetters')).find(
      (each) => each.headers['verdure-source'] === given[1].id,
    );
    await group.client.send(group.topics.deadLetters, [{ key, value: Buffer.from(payload), headers }]);
    expect((await letters('list')).map(({ tile }) => tile).sort()).toEqual(['drip', 'failing', 'other']);
  });
});

describe('what Kafka forgets', () => {
  beforeEach(needStack);
  function newAdmin() {
    const admin = new kafkajs.Kafka({ brokers: [stack.broker], logLevel: kafkajs.logLevel.NOTHING }).admin();
    onTestFinished(() => admin.disconnect());
    return admin;
  }

  it('is reported when it is events, by a service whose own topics keep them for 90 days', async () => {
    const [group, admin] = [await newGroup({ 'kafka.partitions': 1 }), newAdmin()];
    const topic = group.topics.composites;
    await group.send(['a\t1', 'a\t2', 'a\t3']);
    await admin.setOffsets({ groupId: group.name, topic, partitions: [{ partition: 0, offset: '1' }] });
    await admin.fetchTopicOffsets(topic);
    await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '3' }] });
    const instance = group.spawn();
    await instance.until('the report', () => instance.logs('offset reset').length > 0);
    expect(instance.logs('offset reset')).toMatchObject([{ level: 'error', cause: 'expired', from: 1, to: 3 }]);
    const metrics = await instance.metrics();
    expect(metrics['verdure_missed_messages_total{topic="composites"}']).toBe(2);
    expect(metrics['verdure_last_offset_reset_timestamp_seconds{topic="composites"}']).toBeCloseTo(
      Date.now() / 1000,
      -3,
    );

    // The test made the composites topic, with the broker's default.
    expect(instance.logs('events may expire before they are read')).toMatchObject([{ topic, days: 7 }]);
    const days = ['tiles', 'alerts', 'changes', 'deadLetters'].map((use) =>
      group.client.retentionDays(group.topics[use]),
    );
    expect(await Promise.all(days)).toEqual([90, 90, 90, Infinity]);
  });

  it("brings no dead letter back when it is a group's offsets, those of version 0.1 included", async () => {
    const [group, admin] = [await newGroup(), newAdmin()];
    const [topic, groupId] = [group.topics.deadLetters, `${group.name}.dead-letters`];
    await group.client.ensureTopics([{ name: topic, partitions: 1 }]);
    await kcat(['-P', '-t', topic, '-K', ' '], 'old x\ndiscarded x\nkept x');
    await admin.setOffsets({ groupId, topic, partitions: [{ partition: 0, offset: '1' }] });
    await verdure('dead-letters', 'discard', '--tile', 'discarded', ...group.flags);
    await admin.deleteGroups([groupId]);
    expect(parseLines(await verdure('dead-letters', 'list', ...group.flags))).toMatchObject([{ tile: 'kept' }]);
  });
});
