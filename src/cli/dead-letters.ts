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

/** A letter is chosen when, for each selector given, it has one of the values. */
type Selectors = Partial<Record<'tile' | 'code' | 'id', string[]>>;

const addValues = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(',')];

export function registerDeadLetters(program: Command): void {
  const parent = program.command('dead-letters').description('list, resend or discard the events that serve rejected');
  for (const [action, description] of Object.entries(ACTIONS)) {
    addServiceOptions(parent.command(action).description(description))
      .option('--tile <id,...>', 'only the letters of these tiles', addValues)
      .option('--code <code,...>', 'only those with these codes, such as SOURCE or INPUT', addValues)
      .option('--id <id,...>', 'only those with these ids, as list prints them', addValues)
      .action((options: ServiceOptions & Selectors) => run(action as keyof typeof ACTIONS, options));
  }
}

function matches(letter: DeadLetter, { tile, code, id }: Selectors): boolean {
  const codes = code?.map((each) => each.toUpperCase());
  return [tile?.includes(letter.tile), codes?.includes(letter.code), id?.includes(letter.id)].every((is) => is ?? true);
}

async function run(action: keyof typeof ACTIONS, options: ServiceOptions & Selectors): Promise<void> {
  const { kafka } = (await configFrom(options)).config;
  if (kafka.brokers.length === 0)
    throw new VerdureError('USAGE', 'Dead letters are kept in Kafka. Give --brokers or --config.');
  const { kafkaClientFor } = await import('../server/config/kafka.js');
  const { describeLetter } = await import('../kafka/dead-letters.js');
  const { DeadLetterQueue } = await import('../kafka/dead-letter-queue.js');
  const client = kafkaClientFor(kafka);
  const queue = new DeadLetterQueue(client, kafka.topics.deadLetters, kafka.group);
  const unmatched = new Set(options.id);
  let done = 0;
  const print = (letter: DeadLetter): void => {
    if (!matches(letter, options)) return;
    unmatched.delete(letter.id);
    console.log(JSON.stringify(describeLetter(letter)));
    done++;
  };
  const settle = async (letter: DeadLetter): Promise<void> => {
    unmatched.delete(letter.id);
    if (action === 'resend' && !letter.complete)
      return say(`${letter.id} was not stored in full, so it is not resent.`);
    if (action === 'resend') await client.send(kafka.topics.composites, [letter.message]);
    done++;
  };
  try {
    await (action === 'list' ? queue.list(print) : queue.settle((letter) => matches(letter, options), settle));
  } finally {
    await client.close();
  }
  say(`${plural(done, 'dead letter')}${{ list: '', resend: ' sent again', discard: ' discarded' }[action]}.`);
  if (unmatched.size > 0) {
    const cause = `No chosen dead letter has the id ${[...unmatched].join(' or ')}.`;
    throw new VerdureError('USAGE', `${cause} verdure dead-letters list gives the ids.`);
  }
}
