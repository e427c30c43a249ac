import type { Command } from 'commander';
import { VerdureError } from '../errors.js';
import type { DeadLetter } from '../kafka/dead-letters.js';
import { addServiceOptions, configFrom, type ServiceOptions } from './service-options.js';
import { plural, say } from './terminal.js';

const ACTIONS = {
  list: 'print the letters not yet dealt with, one JSON object a line',
  resend: 'put their events on the composites topic again; any that fail again become new letters',
  discard: 'mark them as dealt with',
};

export function registerDeadLetters(program: Command): void {
  const parent = program
    .command('dead-letters')
    .description('list, resend or discard the events that serve gave up on');
  for (const [action, description] of Object.entries(ACTIONS)) {
    addServiceOptions(parent.command(action).description(description)).action((options: ServiceOptions) =>
      run(action as keyof typeof ACTIONS, options),
    );
  }
}

async function run(action: keyof typeof ACTIONS, options: ServiceOptions): Promise<void> {
  const { kafka } = (await configFrom(options)).config;
  if (kafka.brokers.length === 0)
    throw new VerdureError('USAGE', 'Dead letters lie in Kafka. Give --brokers or --config.');
  const { kafkaClientFor } = await import('../server/config/kafka.js');
  const { describeLetter, readDeadLetters } = await import('../kafka/dead-letters.js');
  const client = kafkaClientFor(kafka);
  // A crash between writing a letter and committing its event's offset writes the letter twice.
  const seen = new Set<string>();
  let done = 0;
  const each = async (letter: DeadLetter): Promise<void> => {
    if (letter.source && seen.has(letter.source)) return;
    seen.add(letter.source);
    if (action === 'resend' && !letter.complete) return say(`${letter.source} was not kept whole, and is left out.`);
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
