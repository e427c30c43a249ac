import type { KafkaClient } from './client.js';
import { fromDeadLetter, markOf, type DeadLetter } from './dead-letters.js';
import { readTopic } from './read-topic.js';

/**
 * The dead letters that are not yet handled. Which ones are is recorded in a topic that never expires, since a consumer
 * group's offset can neither pass over a letter nor outlive a week of idleness.
 */
export class DeadLetterQueue {
  private readonly handledTopic: string;
  private readonly group: string;

  constructor(
    private readonly client: KafkaClient,
    private readonly topic: string,
    serviceGroup: string,
  ) {
    this.handledTopic = `${topic}.handled`;
    this.group = `${serviceGroup}.dead-letters`;
  }

  /** Call `each` for every unhandled letter. A crash can write a letter twice; such copies are passed over. */
  async list(each: (letter: DeadLetter) => void): Promise<void> {
    const seen = new Set<string>();
    await this.read((letter) => {
      if (!seen.has(letter.id)) each(letter);
      seen.add(letter.id);
    });
  }

  /**
   * Call `each` for every unhandled letter that `isChosen`, and then mark it as handled. Letters written after the
   * start, such as a resent event that fails again, are left for the next call.
   */
  async settle(isChosen: (letter: DeadLetter) => boolean, each: (letter: DeadLetter) => Promise<void>): Promise<void> {
    // Fail here if the topic is missing, and before any letter is acted on if the marks cannot be kept.
    await this.client.offsets(this.topic);
    await this.client.ensureTopics([{ name: this.handledTopic, partitions: 1, retentionDays: Infinity }]);
    const seen = new Set<string>();
    const handledEarlier = await this.read(async (letter, mark) => {
      if (!isChosen(letter)) return;
      if (!seen.has(letter.id)) await each(letter);
      seen.add(letter.id);
      await this.mark([mark]);
    });
    await this.mark(handledEarlier);
  }

  /** Version 0.1 kept its place in the group's offset. Returns the marks that the letters before it still lack. */
  private async read(each: (letter: DeadLetter, mark: string) => Promise<void> | void): Promise<string[]> {
    const { client, topic, group } = this;
    const handled = new Set<string>();
    if (await client.hasTopic(this.handledTopic)) {
      await readTopic(client, this.handledTopic, group, ({ key }) => void handled.add(String(key)));
    }
    const { next } = await client.offsets(topic, group);
    const handledEarlier: string[] = [];
    await readTopic(client, topic, group, async (message) => {
      const mark = markOf(message);
      if (handled.has(`${group}/${mark}`)) return;
      if (message.offset < next.get(message.partition)!) handledEarlier.push(mark);
      else await each(fromDeadLetter(message), mark);
    });
    return handledEarlier;
  }

  private mark(marks: string[]): Promise<void> {
    const value = Buffer.from(new Date().toISOString());
    return this.client.send(
      this.handledTopic,
      marks.map((mark) => ({ key: `${this.group}/${mark}`, value })),
    );
  }
}
