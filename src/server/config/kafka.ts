import type { Logger } from 'pino';
import type { CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { CompositeEventSchema } from '../../generated/verdure/v1/events_pb.js';
import { encode } from '../../ingest/events/encoding.js';
import { KafkaClient } from '../../kafka/client.js';
import type { Config } from './schema.js';
import { readSettingFile } from './sources.js';

type Kafka = Config['kafka'];

/** The client that the `kafka` section describes. It connects when first used. */
export function kafkaClientFor({ brokers, sessionSeconds, tls, sasl }: Kafka, log?: Logger): KafkaClient {
  const pem = (name: 'ca' | 'cert' | 'key') =>
    tls[name] ? readSettingFile(tls[name], `kafka.tls.${name}`) : undefined;
  const { mechanism, username, password } = sasl;
  const secure = tls.enabled ?? !!(tls.ca ?? tls.cert);
  return new KafkaClient(
    {
      brokers,
      sessionSeconds,
      tls: secure ? { ca: pem('ca'), cert: pem('cert'), key: pem('key') } : undefined,
      sasl: username && password ? { mechanism, username, password } : undefined,
    },
    log,
  );
}

/** The topics that the service needs. The dead-letter topic has unlimited retention. */
export function topicsOf({ topics, partitions }: Kafka) {
  const { deadLetters, ...streams } = topics;
  return [
    ...Object.values(streams).map((name) => ({ name, partitions })),
    { name: deadLetters, partitions: 1, keep: true },
  ];
}

export function sendEvents(client: KafkaClient, { topics, encoding }: Kafka, events: CompositeEvent[]): Promise<void> {
  const messages = events.map((event) => ({ key: event.tile, value: encode(CompositeEventSchema, event, encoding) }));
  return client.send(topics.composites, messages);
}
