import type { Command } from 'commander';
import { VerdureError } from '../errors.js';
import type { ServiceClient } from '../server/grpc/client.js';
import { addServiceOptions, configFrom, type ServiceOptions } from './service-options.js';
import { plural, say } from './terminal.js';

interface EventsOptions extends ServiceOptions {
  to?: string;
  toTls?: string | true;
}

export function registerEvents(program: Command): void {
  const parent = program.command('events').description('list the events that serve is working on, or skip one');
  const add = (usage: string, description: string): Command =>
    addServiceOptions(parent.command(usage).description(description))
      .option('--to <host:port,...>', "the instances' gRPC addresses (default: 127.0.0.1 and grpcPort)")
      .option('--to-tls [ca.pem]', 'use TLS, trusting this authority or else those of the system');
  add('list', 'print the events under way, one JSON object a line').action(list);
  add('skip <id>', 'give an event up; with Kafka it becomes a dead letter, which can be resent').action(skip);
}

async function list(options: EventsOptions): Promise<void> {
  let count = 0;
  await forEachInstance(options, async (client) => {
    for (const { id, source, tile, state, seconds, tries, reason, files } of (await client.call('listEvents', {}))
      .events) {
      console.log(JSON.stringify({ id, instance: client.address, source, tile, state, seconds, tries, reason, files }));
      count++;
    }
  });
  say(`${plural(count, 'event')} under way.`);
}

async function skip(id: string, options: EventsOptions): Promise<void> {
  let found = false;
  await forEachInstance(options, async (client) => {
    if (found || !(await client.call('listEvents', {})).events.some((event) => event.id === id)) return;
    const { event } = await client.call('skipEvent', { id });
    found = true;
    say(event?.state === 'processing' ? `${id} stops once the date in progress is done.` : `Skipped ${id}.`);
  });
  if (found) return;
  const remedy = 'verdure events list gives the ids; name every instance in --to.';
  throw new VerdureError('USAGE', `No event ${id} is under way. ${remedy}`);
}

/** An instance that fails does not keep the others from being asked. Its error is thrown at the end. */
async function forEachInstance(options: EventsOptions, use: (client: ServiceClient) => Promise<void>): Promise<void> {
  const { config } = await configFrom(options);
  const { ServiceClient } = await import('../server/grpc/client.js');
  const { readSettingFile } = await import('../server/config/sources.js');
  const { to = `127.0.0.1:${config.grpcPort}`, toTls } = options;
  const ca = typeof toTls === 'string' ? readSettingFile(toTls, '--to-tls') : undefined;
  const failures: unknown[] = [];
  for (const address of to.split(',')) {
    const client = new ServiceClient({ address, token: config.token, tls: toTls ? { ca } : undefined });
    await use(client).catch((error: unknown) => failures.push(error));
    client.close();
  }
  if (failures.length > 0) throw failures[0];
}
