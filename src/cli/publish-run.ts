import { resolve } from 'node:path';
import { toJsonString } from '@bufbuild/protobuf';
import { CompositeEventSchema, type CompositeEvent } from '../generated/verdure/v1/events_pb.js';
import { withOutline } from '../ingest/area.js';
import { eventsFor } from '../ingest/events/announce-files.js';
import { checkEvent } from '../ingest/events/composite-event.js';
import { upload, withSidecars } from '../ingest/events/upload.js';
import { Downloader } from '../ingest/remote/download.js';
import { authority } from '../server/access.js';
import type { Config } from '../server/config/schema.js';
import { readSettingFile } from '../server/config/sources.js';
import { openStore } from '../store/open.js';
import { firstAndCount } from '../util/collections.js';
import { concurrently } from '../util/concurrently.js';
import { catalogEvents } from './catalog-publish.js';
import type { InputOptions } from './input-options.js';
import { withInputs } from './inputs.js';
import { configFrom, type ServiceOptions } from './service-options.js';
import { plural, say } from './terminal.js';

export interface PublishOptions extends InputOptions, ServiceOptions {
  upload?: string;
  from?: string;
  stamp?: string;
  to?: string;
  toTls?: string | true;
  dryRun?: boolean;
}

const EVENTS_AT_ONCE = 4;

async function fileEvents(inputs: string[], flags: PublishOptions): Promise<CompositeEvent[]> {
  const notes: string[] = [];
  const options = await withOutline(flags, notes);
  const target = options.upload && !options.dryRun ? await openStore(options.upload) : undefined;
  return withInputs(inputs, options, ({ tiles, warnings }, scratch) => {
    for (const warning of [...notes, ...warnings]) say(`Note: ${warning}`);
    const urls = new Downloader(scratch);
    const pathOf = (label: string): string => (label.startsWith('s3://') ? urls.pathOf(label) : resolve(label));
    const wanted = tiles
      .flatMap((tile) => eventsFor(tile, options, pathOf))
      .filter(({ date }) => !date || date >= (options.from ?? ''))
      .map((event) => checkEvent({ ...event, stamp: options.stamp ?? '' }));
    const renamed = wanted.filter(({ overrideName }) => overrideName).map(({ files }) => urls.named(files[0]));
    if (renamed.length > 0) {
      say(
        `Note: The tile or date of ${firstAndCount(renamed)} contradicts its granule name. Check --tile and --dates.`,
      );
    }
    return concurrently(wanted, EVENTS_AT_ONCE, async (bare) => {
      const event = await withSidecars(bare);
      if (target) return upload(event, target);
      return { ...event, files: event.files.map((file) => urls.named(file)), datesFile: urls.named(event.datesFile) };
    });
  });
}

export async function runPublish(inputs: string[], options: PublishOptions): Promise<void> {
  const { config } = await configFrom(options);
  const events = await (options.catalog ? catalogEvents(options) : fileEvents(inputs, options));
  if (options.dryRun) return events.forEach((event) => console.log(toJsonString(CompositeEventSchema, event)));
  const sent = await (config.kafka.brokers.length > 0 && !options.to
    ? sendToKafka(events, config)
    : sendToService(events, config, options));
  const tiles = new Set(events.map(({ tile }) => tile));
  console.log(`Sent ${plural(events.length, 'event')} for ${plural(tiles.size, 'tile')} to ${sent}.`);
}

async function sendToKafka(events: CompositeEvent[], { kafka }: Config): Promise<string> {
  const { kafkaClientFor, sendEvents, topicsOf } = await import('../server/config/kafka.js');
  const client = kafkaClientFor(kafka);
  try {
    await client.ensureTopics(topicsOf(kafka).filter(({ name }) => name === kafka.topics.composites));
    await sendEvents(client, kafka, events);
    return kafka.topics.composites;
  } finally {
    await client.close();
  }
}

async function sendToService(events: CompositeEvent[], config: Config, { to, toTls }: PublishOptions): Promise<string> {
  const { submitEvents } = await import('../server/grpc/submit.js');
  const address = to ?? authority('127.0.0.1', config.grpcPort);
  const ca = typeof toTls === 'string' ? readSettingFile(toTls, '--to-tls') : undefined;
  await submitEvents({ address, token: config.token, tls: toTls ? { ca } : undefined }, events);
  return address;
}
