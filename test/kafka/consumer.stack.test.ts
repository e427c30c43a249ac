import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { isRefusal, KafkaClient } from '../../src/kafka/client.js';
import { consume } from '../../src/kafka/consumer.js';
import { OffsetCommits } from '../../src/kafka/offset-commits.js';
import { withBackoff } from '../../src/util/backoff.js';
import { USER } from '../stack/broker.js';
import { until } from '../stack/process.js';
import { kcat, needStack, readTopic, stack, uniqueName } from '../stack/use.js';

function connect(connection = {}) {
  const client = new KafkaClient({ brokers: [stack.broker], sessionSeconds: 30, ...connection });
  onTestFinished(() => client.close());
  return client;
}

async function newTopic(client, partitions = 1) {
  const name = uniqueName();
  await client.ensureTopics([{ name, partitions }]);
  return name;
}

/** A consumer that records what it is given. */
function join(client, topic, handle = async () => {}) {
  const stop = new AbortController();
  const consumer = { seen: [], joins: [], resets: [] };
  const options = {
    topic,
    group: topic,
    signal: stop.signal,
    onJoin: (partitions) => consumer.joins.push(partitions),
    onReset: (reset) => consumer.resets.push(reset),
    handle: (message, claim) => (consumer.seen.push(message), handle(message, claim)),
  };
  // A new broker's coordinator rejects consumers until it has loaded.
  const ended = withBackoff(() => consume(client, options), {
    signal: stop.signal,
    retry: () => consumer.joins.length === 0,
  });
  consumer.leave = () => (stop.abort(), ended);
  onTestFinished(consumer.leave);
  return consumer;
}

function newKafkajs() {
  const kafka = new kafkajs.Kafka({ brokers: [stack.broker], logLevel: kafkajs.logLevel.NOTHING });
  const admin = kafka.admin();
  onTestFinished(() => admin.disconnect());
  return { kafka, admin };
}

const committed = async (client, topic) => [...(await client.offsets(topic, topic)).next.values()];
const lines = (count, text = '') => Array.from({ length: count }, (_, at) => `message ${at}${text}`);

describe('a consumer in a group', () => {
  beforeEach(needStack);

  it('reads batches that librdkafka packed with gzip, snappy, lz4 and zstd', async () => {
    const client = connect();
    const topic = await newTopic(client);
    const sent = [];
    for (const codec of ['gzip', 'snappy', 'lz4', 'zstd', 'none']) {
      const batch = lines(20, ` ${codec}`.repeat(2000));
      await kcat(['-P', '-t', topic, '-z', codec], batch.join('\n'));
      sent.push(...batch);
    }
    const { seen } = join(client, topic);
    await until('all messages', () => seen.length >= sent.length);
    expect(seen.map(({ value }) => String(value))).toEqual(sent);
  });

  it.each(['snappy', 'lz4', 'zstd'])(
    "reads batches that Kafka's Java code packed with %s, in a transaction",
    async (codec) => {
      const topic = uniqueName();
      const { admin } = newKafkajs();
      const configEntries = [{ name: 'compression.type', value: codec }];
      await admin.createTopics({ topics: [{ topic, configEntries }], waitForLeaders: false });
      const sent = lines(20, ' and more'.repeat(1000));
      await kcat(['-P', '-t', topic, '-X', `transactional.id=${topic}`], sent.join('\n'));
      await kcat(['-P', '-t', topic], 'after');
      const { seen } = join(connect(), topic);
      await until('all messages', () => seen.length > sent.length);
      expect(seen.map(({ value }) => String(value))).toEqual([...sent, 'after']);
    },
  );

  it.each(['gzip', 'snappy', 'lz4', 'zstd'])(
    'keeps the good messages of a %s batch with an oversized one',
    async (codec) => {
      const client = connect();
      const topic = await newTopic(client);
      const oneBatch = ['message.max.bytes=50000000', 'batch.size=50000000', 'linger.ms=1000'].flatMap((each) => [
        '-X',
        each,
      ]);
      await kcat(['-P', '-t', topic, '-z', codec, '-K', ' ', ...oneBatch], `a before\nb ${'x'.repeat(17e6)}\nc after`);
      const { seen } = join(client, topic);
      await until('all messages', () => seen.length === 3);
      expect(
        seen.map(({ offset, key, value, unreadable }) => [offset, `${key} ${value}`.slice(0, 8), unreadable]),
      ).toEqual([
        [0, 'a before', undefined],
        [1, 'b xxxxxx', expect.stringContaining('more than')],
        [2, 'c after', undefined],
      ]);
    },
  );

  it('leaves no lag after committed and aborted transactions', async () => {
    const client = connect();
    const topic = await newTopic(client);
    const drained = (end) => until(`offset ${end}`, async () => (await committed(client, topic))[0] === end, 30);
    await kcat(['-P', '-t', topic, '-X', `transactional.id=${topic}`], 'committed');
    const { seen } = join(client, topic);
    await drained(2);
    const producer = newKafkajs().kafka.producer({ transactionalId: topic });
    onTestFinished(() => producer.disconnect());
    await producer.connect();
    const transaction = await producer.transaction();
    await transaction.send({ topic, messages: [{ value: 'aborted' }] });
    await transaction.abort();
    await drained(4);
    expect(seen.map(({ value }) => String(value))).toEqual(['committed']);
  });

  it('reports, once, the messages that were deleted before a group with no offset began', async () => {
    const client = connect();
    const topic = await newTopic(client, 2);
    for (const partition of [0, 1]) await kcat(['-P', '-t', topic, '-p', partition], 'one\ntwo');
    const { admin } = newKafkajs();
    await admin.fetchTopicOffsets(topic);
    await admin.deleteTopicRecords({ topic, partitions: [{ partition: 1, offset: '2' }] });
    const first = join(client, topic);
    await until('the commits', async () => (await client.offsets(topic, topic)).committed.size === 2);
    await first.leave();
    await kcat(['-P', '-t', topic, '-p', 1], 'three');
    const second = join(client, topic);
    await until('the new message', () => second.seen.some(({ partition }) => partition === 1));
    expect([first.resets, second.resets]).toEqual([[{ topic, partition: 1, cause: 'no offset', from: 0, to: 2 }], []]);
  });

  it('commits an offset only after its message is handled, and keeps its partition through long work', async () => {
    const client = connect({ sessionSeconds: 6 });
    const topic = await newTopic(client);
    await kcat(['-P', '-t', topic], 'slow');
    let during;
    const consumer = join(client, topic, async (_, { confirm }) => {
      await sleep(9000);
      await confirm();
      during = await committed(client, topic);
    });
    await until('the commit', async () => (await committed(client, topic))[0] === 1);
    expect(during).toEqual([0]);
    expect(consumer.joins).toEqual([[0]]);
    expect(consumer.seen).toHaveLength(1);
  });

  it('lets one stuck partition hold up no other', async () => {
    const client = connect();
    const topic = await newTopic(client, 2);
    for (const partition of [0, 1]) await kcat(['-P', '-t', topic, '-p', partition], lines(3000).join('\n'));
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const { seen } = join(client, topic, async ({ partition }) => (partition === 0 && (await released), 'repeatable'));
    await until('the free partition', () => seen.length === 3001);
    release();
    await until('the stuck one', () => seen.length >= 6000);
    expect(seen.filter(({ partition }) => partition === 0).map(({ value }) => String(value))).toEqual(lines(3000));
  });

  it('keeps the work of a partition that stays through a rebalance, and abandons one that moves', async () => {
    const client = connect({ sessionSeconds: 10 });
    const topic = await newTopic(client, 2);
    for (const partition of [0, 1]) await kcat(['-P', '-t', topic, '-p', partition], 'held');
    const claims = [];
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const first = join(client, topic, ({ partition }, claim) => ((claims[partition] = claim), released));
    await until('both partitions', () => first.seen.length === 2);
    const second = join(connect(), topic);
    await until('the handover', () => second.seen.length === 1 && first.joins.at(-1).length === 1);
    const [kept] = first.joins.at(-1);
    await claims[kept].confirm();
    await expect(claims[1 - kept].confirm()).rejects.toMatchObject({ code: 'STORE' });
    expect([claims[kept].signal.aborted, claims[1 - kept].signal.aborted]).toEqual([false, true]);
    release();
    await until('the commits', async () => (await committed(client, topic)).every((offset) => offset === 1));
    expect(first.seen).toHaveLength(2);
  });

  it('commits repeatable messages up to an unfinished one, and the last of them when it leaves', async () => {
    const client = connect();
    const topic = await newTopic(client);
    await kcat(['-P', '-t', topic], lines(30).join('\n'));
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const consumer = join(client, topic, async ({ offset }) => {
      if (offset === 10) await released;
      if (offset === 20) void consumer.leave();
      return 'repeatable';
    });
    await until('the first commit', async () => (await committed(client, topic))[0] >= 10);
    expect(await committed(client, topic)).toEqual([10]);
    release();
    await until('the stop', () => consumer.seen.length > 20);
    await consumer.leave();
    expect([consumer.seen.length, await committed(client, topic)]).toEqual([21, [21]]);
  });

  it('commits repeatable messages before a rebalance hands their partition over', async () => {
    // Leave out the commit that follows in time, so that only the rebalance can make it.
    const later = vi.spyOn(OffsetCommits.prototype, 'later').mockImplementation(function (position) {
      this.due.set(position.partition, position);
    });
    onTestFinished(() => later.mockRestore());
    const client = connect({ sessionSeconds: 6 });
    const topic = await newTopic(client, 2);
    for (const partition of [0, 1]) await kcat(['-P', '-t', topic, '-p', partition], 'one\ntwo');
    const first = join(client, topic, async () => 'repeatable');
    await until('all messages', () => later.mock.calls.length === 4);
    expect(await committed(client, topic)).toEqual([0, 0]);
    const second = join(connect(), topic);
    await until('the handover', () => second.joins.length > 0 && first.joins.at(-1).length === 1);
    expect([await committed(client, topic), second.seen]).toEqual([[2, 2], []]);
  });

  it('finishes and commits the message in progress when it leaves', async () => {
    const client = connect();
    const topic = await newTopic(client);
    await kcat(['-P', '-t', topic], 'one\ntwo');
    const consumer = join(client, topic, async (_, { signal, confirm }) => {
      await until('the stop', () => signal.aborted);
      await confirm();
    });
    await until('the first message', () => consumer.seen.length === 1);
    await consumer.leave();
    expect(await committed(client, topic)).toEqual([1]);
  });
});

describe('a Kafka client', () => {
  beforeEach(needStack);
  const secure = (sasl, tls = { ca: readFileSync(stack.certificate.cert) }) =>
    connect({ brokers: [stack.secureBroker], tls, sasl: { mechanism: 'plain', ...USER, ...sasl } });

  it.each(['plain', 'scram-sha-512'])('writes and reads over TLS with SASL %s', async (mechanism) => {
    const client = secure({ mechanism });
    const topic = await newTopic(client);
    await client.send(topic, [{ key: 'k', value: Buffer.from('v') }]);
    const { seen } = join(client, topic);
    await until('the message', () => seen.length === 1);
    expect(String(seen[0].value)).toBe('v');
  });

  it('names the setting to check after a wrong password or an unknown certificate', async () => {
    const errors = await Promise.all(
      [secure({ password: 'wrong' }), secure({}, {})].map((client) => newTopic(client).catch((error) => error)),
    );
    expect(errors.map(({ message }) => message.split(' ').at(-1))).toEqual(['kafka.sasl.', 'kafka.tls.']);
    expect(errors.map(isRefusal)).toEqual([true, true]);
  });

  it("sends more than fits a broker's request, and puts each key where Java's partitioner would", async () => {
    const client = connect();
    const topic = await newTopic(client, 5);
    const keys = ['h08v06', 'h12v10', 'T17SLU', 'sinop'];
    await client.send(
      topic,
      keys.map((key) => ({ key, value: Buffer.alloc(510_000, 'x') })),
    );
    await kcat(['-P', '-t', topic, '-K', ' ', '-X', 'partitioner=murmur2'], keys.map((key) => `${key} x`).join('\n'));
    const places = (await readTopic(topic)).map(({ key, partition }) => `${key} ${partition}`);
    expect([places.length, new Set(places).size]).toEqual([8, 4]);
  });
});
