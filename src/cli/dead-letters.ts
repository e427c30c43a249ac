import type { Command } from 'commander';
import { VerdureError } from '../errors.js';
import type { DeadLetter } from '../kafka/dead-letters.js';
import { addServiceOptions, configFrom, type ServiceOptions } from './service-options.js';
import { plural, say } from './terminal.js';

const ACTIONS = {
  list: 'print the unhandled dead letters, one JSON object a line',
  resend: 'put their events on the composites topic again; any that fail again become new dead letters',
  discard: 'mark them as handled',
};

export function registerDeadLetters(program: Command): void {
  const parent = program.command('dead-letters').description('list, resend or discard the events that serve rejected');
  for (const [action, description] of Object.entries(ACTIONS)) {
    addServiceOptions(parent.command(action).description(description)).action((options: ServiceOptions) =>
      run(action as keyof typeof ACTIONS, options),
    );
  }
}

async function run(action: keyof typeof ACTIONS, options: ServiceOptions): Promise<void> {
  const { kafka } = (await configFrom(options)).config;
  if (kafka.brokers.length === 0)
    throw new VerdureError('USAGE', 'Dead letters are kept in Kafka. Give --brokers or --config.');
  const { kafkaClientFor } = await import('../server/config/kafka.js');
  const { describeLetter, readDeadLetters } = await import('../kafka/dead-letters.js');
  const client = kafkaClientFor(kafka);
  // Skip duplicates: a crash between writing a dead letter and committing its event's offset writes it twice.
  const seen = new Set<string>();
  let done = 0;
  const each = async (letter: DeadLetter): Promise<void> => {
    if (letter.source && seen.has(letter.source)) return;
    seen.add(letter.source);
    if (action === 'resend' && !letter.complete)
      return say(`${letter.source} was not stored in full, so it is not resent.`);
    if (action === 'resend') await client.send(kafka.topics.composites, [letter.message]);
    if (action === 'list') console.log(JSON.stringify(describeLetter(letter)));
    done++;
  };
  try {
    const reading = {
      topic: kafka.topics.deadLetters,
      group: `${kafka.group}.dead-letters`,
      settle: action !== 'list',
    };
    await readDeadLetters(client, reading, each);
  } finally {
    await client.close();
  }
  say(`${plural(done, 'dead letter')}${{ list: '', resend: ' sent again', discard: ' discarded' }[action]}.`);
}
