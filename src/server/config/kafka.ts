import type { Logger } from 'pino';
import type { CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { CompositeEventSchema } from '../../generated/verdure/v1/events_pb.js';
import { encode } from '../../ingest/events/encoding.js';
import { KafkaClient, type Connection, type NewTopic } from '../../kafka/client.js';
import { oauthBearer, tokenFromEndpoint, tokenFromFile } from '../../kafka/oauth.js';
import type { Config } from './schema.js';
import { readSettingFile } from './sources.js';

type Kafka = Config['kafka'];

/** The client that the `kafka` section describes. It connects when first used. */
export function kafkaClientFor({ brokers, sessionSeconds, tls, sasl }: Kafka, log?: Logger): KafkaClient {
  const pem = (name: 'ca' | 'cert' | 'key') =>
    tls[name] ? readSettingFile(tls[name], `kafka.tls.${name}`) : undefined;
  const secure = tls.enabled ?? !!(tls.ca ?? tls.cert);
  return new KafkaClient(
    {
      brokers,
      sessionSeconds,
      tls: secure ? { ca: pem('ca'), cert: pem('cert'), key: pem('key') } : undefined,
      sasl: saslFor(sasl),
    },
    log,
  );
}

function saslFor(sasl: Kafka['sasl']): Connection['sasl'] {
  const { mechanism, username = '', password = '', tokenUrl = '', tokenFile, scope } = sasl;
  if (mechanism !== 'oauthbearer') return username ? { mechanism, username, password } : undefined;
  const token = tokenFile
    ? tokenFromFile(tokenFile)
    : tokenFromEndpoint({ tokenUrl, clientId: username, clientSecret: password, scope });
  return oauthBearer(token, sasl.extensions);
}

/** The topics that the service needs. The dead-letter topic has unlimited retention. */
export function topicsOf({ topics, partitions, retentionDays }: Kafka, hasZones = false): NewTopic[] {
  const { deadLetters, zones, ...streams } = topics;
  return [
    ...[...Object.values(streams), ...(hasZones ? [zones] : [])].map((name) => ({ name, partitions, retentionDays })),
    { name: deadLetters, partitions: 1, retentionDays: Infinity },
  ];
}

export function sendEvents(client: KafkaClient, { topics, encoding }: Kafka, events: CompositeEvent[]): Promise<void> {
  const messages = events.map((event) => ({ key: event.tile, value: encode(CompositeEventSchema, event, encoding) }));
  return client.send(topics.composites, messages);
}
