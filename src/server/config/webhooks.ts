import { VerdureError } from '../../errors.js';
import type { Config } from './schema.js';

const MAX_WEBHOOKS = 32;

export type WebhookEvent = NonNullable<Config['webhook']['events']>[number];

export interface WebhookSettings extends Omit<Config['webhook'], 'url' | 'events'> {
  /** Its name under `webhooks`. Empty for `webhook`. */
  name: string;
  /** `webhook` or `webhooks.NAME`. */
  key: string;
  url: string;
  events: WebhookEvent[];
}

/**
 * Every webhook of the configuration. Throws `USAGE`. By default `webhook` gets only alerts, since its receiver may
 * have been written when there was no other message.
 */
export function webhooksIn({ webhook, webhooks, zones }: Config): WebhookSettings[] {
  const entries = [...(webhook.url ? [['', webhook] as const] : []), ...Object.entries(webhooks)];
  if (entries.length > MAX_WEBHOOKS) {
    const remedy = 'Let one receiver pass messages on, or read the Kafka topics.';
    throw new VerdureError(
      'USAGE',
      `There are ${entries.length} webhooks, over the limit of ${MAX_WEBHOOKS}. ${remedy}`,
    );
  }
  return entries.map(([name, { url, events = [], ...rest }]) => {
    const key = name ? `webhooks.${name}` : 'webhook';
    if (!url) throw new VerdureError('USAGE', `${key} has no address. Set ${key}.url, or leave it out.`);
    if (events.includes('classes') && !zones.file) {
      throw new VerdureError('USAGE', `${key}.events asks for classes, but there are no zones. Set zones.file.`);
    }
    const usual: WebhookEvent[] = name ? ['alerts', 'classes'] : ['alerts'];
    return { ...rest, name, key, url, events: events.length > 0 ? events : usual };
  });
}
