import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import type { Admin, Consumer, KafkaConfig, Mechanism, Producer } from 'kafkajs';
import type { Logger } from 'pino';
import { VerdureError, codeOf, messageOf } from '../errors.js';
import { withBackoff } from '../util/backoff.js';
import { outsideCall } from '../util/outside-call.js';
import './kafkajs-patches.js';
import { Sockets } from './sockets.js';

export interface Connection {
  brokers: string[];
  /** Session timeout: how long a consumer may go without a heartbeat before its partitions are reassigned. */
  sessionSeconds: number;
  /** PEM text. Set this, even to an empty object, to use TLS. */
  tls?: { ca?: Buffer; cert?: Buffer; key?: Buffer };
  sasl?: { mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512'; username: string; password: string } | Mechanism;
}

export interface NewTopic {
  name: string;
  partitions: number;
  /** May be Infinity. By default the broker decides. */
  retentionDays?: number;
}

export interface Outgoing {
  key: Buffer | string | null;
  value: Buffer | null;
  headers?: Record<string, string>;
}

/** An offset for each partition. */
export type Offsets = Map<number, number>;

const CLOSE_MS = 1000;
const DAY_MS = 86_400_000;
/** How Kafka writes that a group has no offset in a partition, or that a topic's messages never expire. */
const NONE = '-1';
const MAX_BATCH_MESSAGES = 500;
const MAX_BATCH_BYTES = 512 * 1024;

function* causesOf(error: unknown): Generator<Error & { type?: string }> {
  if (!(error instanceof Error)) return;
  yield error;
  for (const inner of (error as Partial<AggregateError>).errors ?? [error.cause]) yield* causesOf(inner);
}

/** What the user must change when Kafka refuses a request. Undefined for a transient error. */
function remedyFor(error: unknown): string | undefined {
  for (const { name, type = '', message } of causesOf(error)) {
    if (['KafkaJSSASLAuthenticationError', 'TokenRefused'].includes(name) || type.includes('SASL'))
      return 'Check kafka.sasl.';
    if (/certificate/i.test(message)) return 'Check kafka.tls.';
    if (type === 'INVALID_SESSION_TIMEOUT') return 'Set kafka.sessionSeconds within what the broker allows.';
    if (/AUTHORIZATION_FAILED|POLICY_VIOLATION/.test(type))
      return 'Create the topics, and allow this user to use them.';
  }
  return undefined;
}

/** Whether Kafka refused the request, so that a retry cannot help until settings or permissions change. */
export const isRefusal = (error: unknown): boolean => remedyFor(error) !== undefined;

const hasType = (error: unknown, pattern: RegExp): boolean =>
  [...causesOf(error)].some(({ type = '' }) => pattern.test(type));

/** Errors seen while a cluster or topic starts up, or during an election. kafkajs does not always retry them. */
const STARTUP_ERRORS = /COORDINATOR|GROUP_LOAD_IN_PROGRESS|LEADER/;

/** The producer and admin client of the kafkajs adapter. Every failure is thrown as `STORE`. */
export class KafkaClient {
  private readonly kafka: kafkajs.Kafka;
  private readonly producer: Producer;
  private readonly admin: Admin;
  private readonly sockets = new Sockets();

  constructor(
    private readonly connection: Connection,
    log?: Logger,
  ) {
    this.kafka = new kafkajs.Kafka({
      clientId: 'verdure',
      brokers: connection.brokers,
      ssl: connection.tls,
      sasl: connection.sasl as KafkaConfig['sasl'],
      socketFactory: this.sockets.factory,
      connectionTimeout: 10_000,
      retry: { retries: 4, initialRetryTime: 100, maxRetryTime: 2000, factor: 0.2, multiplier: 2 },
      // kafkajs logs routine responses as errors. Real failures are thrown, and the caller logs them.
      logLevel: log ? kafkajs.logLevel.WARN : kafkajs.logLevel.NOTHING,
      logCreator: () => (entry) =>
        log?.debug({ from: 'kafkajs', error: entry.log.error as unknown }, entry.log.message),
    });
    const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
    this.producer = this.kafka.producer({ createPartitioner, allowAutoTopicCreation: false });
    this.admin = this.kafka.admin();
  }

  /** Create missing topics, with the broker's default replication, and wait until they are listed. */
  ensureTopics(topics: NewTopic[]): Promise<void> {
    return this.administer(`create the topics ${topics.map(({ name }) => name).join(', ')}`, async () => {
      const existing = await this.admin.listTopics();
      const missing = topics.filter(({ name }) => !existing.includes(name));
      if (missing.length === 0) return;
      await this.admin.createTopics({
        waitForLeaders: false,
        topics: missing.map(({ name, partitions, retentionDays: days }) => ({
          topic: name,
          numPartitions: partitions,
          configEntries: days
            ? [{ name: 'retention.ms', value: days === Infinity ? NONE : String(days * DAY_MS) }]
            : [],
        })),
      });
      for (let tries = 0; tries < 100; tries++, await sleep(100)) {
        const listed = await this.admin.listTopics();
        if (missing.every(({ name }) => listed.includes(name))) return;
      }
    });
  }

  hasTopic(name: string): Promise<boolean> {
    return this.administer('list the topics', async () => (await this.admin.listTopics()).includes(name));
  }

  /** How long a topic keeps its messages. May be Infinity. */
  retentionDays(name: string): Promise<number> {
    return this.administer(`read the settings of ${name}`, async () => {
      const resource = { type: kafkajs.ConfigResourceTypes.TOPIC, name, configNames: ['retention.ms'] };
      const { resources } = await this.admin.describeConfigs({ resources: [resource], includeSynonyms: false });
      const { configValue } = resources[0].configEntries[0];
      return configValue === NONE ? Infinity : Number(configValue) / DAY_MS;
    });
  }

  /** Resolves once all in-sync replicas hold the messages. Messages with the same key stay in order. */
  async send(topic: string, messages: readonly Outgoing[]): Promise<void> {
    for (const batch of batchesOf(messages)) {
      await this.call(`write to ${topic}`, async () => {
        await this.producer.connect();
        await this.producer.send({ topic, messages: batch, acks: -1 });
      });
    }
  }

  /** Each partition's oldest and end offset, what `group` has committed if anything, and the next that it would read. */
  offsets(topic: string, group?: string): Promise<Record<'oldest' | 'end' | 'committed' | 'next', Offsets>> {
    return this.administer(`read the offsets of ${topic}`, async () => {
      const ranges = await this.admin.fetchTopicOffsets(topic);
      const stored = group ? (await this.admin.fetchOffsets({ groupId: group, topics: [topic] }))[0].partitions : [];
      const known = stored.filter(({ offset }) => offset !== NONE);
      const committed = new Map(known.map(({ partition, offset }) => [partition, Number(offset)]));
      const oldest = new Map(ranges.map(({ partition, low }) => [partition, Number(low)]));
      return {
        oldest,
        end: new Map(ranges.map(({ partition, high }) => [partition, Number(high)])),
        committed,
        next: new Map([...oldest].map(([partition, low]) => [partition, Math.max(low, committed.get(partition) ?? 0)])),
      };
    });
  }

  /** A kafkajs consumer, for `consume` in consumer.ts. */
  consumer(groupId: string): Consumer {
    const sessionTimeout = Math.round(this.connection.sessionSeconds * 1000);
    return this.kafka.consumer({
      groupId,
      sessionTimeout,
      rebalanceTimeout: Math.max(sessionTimeout, 10_000),
      heartbeatInterval: Math.min(3000, sessionTimeout / 10),
      maxWaitTimeInMs: Math.round(Math.min(500, sessionTimeout / 10)),
      maxBytesPerPartition: 64 * 1024,
      allowAutoTopicCreation: false,
      retry: { restartOnFailure: () => Promise.resolve(false) },
    });
  }

  failure(action: string, cause: unknown): VerdureError {
    const deepest = [...causesOf(cause)].at(-1) ?? cause;
    const why = (messageOf(deepest) || codeOf(deepest) || 'no answer').split('\n')[0].replace(/[.:\s]+$/, '');
    const usual = hasType(cause, /UNKNOWN_TOPIC/)
      ? 'Check kafka.topics; verdure serve creates them when it starts.'
      : 'Check that a broker is up, and kafka.brokers, kafka.tls and kafka.sasl.';
    const remedy = remedyFor(cause) ?? usual;
    const message = `Could not ${action} at ${this.connection.brokers.join(',')}: ${why}. ${remedy}`;
    return new VerdureError('STORE', message, { cause });
  }

  async close(): Promise<void> {
    const disconnected = Promise.allSettled([this.producer.disconnect(), this.admin.disconnect()]);
    await Promise.race([disconnected, sleep(CLOSE_MS, undefined, { ref: false })]);
    this.sockets.cut();
  }

  private administer<T>(action: string, work: () => Promise<T>): Promise<T> {
    return this.call(action, async () => {
      await this.admin.connect();
      return withBackoff(work, { retry: (error, tries) => tries < 6 && hasType(error, STARTUP_ERRORS) });
    });
  }

  /** kafkajs cannot break a request off, so one that passes its deadline may still take effect. */
  private call<T>(action: string, work: () => Promise<T>): Promise<T> {
    const what = `${action} at ${this.connection.brokers.join(',')}`;
    return outsideCall({ peer: 'kafka', what }, work).catch((error: unknown) => {
      throw this.failure(action, error);
    });
  }
}

/** Keeps each request under a broker's usual limit of 1 MB. */
function* batchesOf(messages: readonly Outgoing[]): Generator<Outgoing[]> {
  let batch: Outgoing[] = [];
  let bytes = 0;
  for (const message of messages) {
    const size = message.value?.length ?? 0;
    if (batch.length === MAX_BATCH_MESSAGES || (batch.length > 0 && bytes + size > MAX_BATCH_BYTES)) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(message);
    bytes += size;
  }
  if (batch.length > 0) yield batch;
}
