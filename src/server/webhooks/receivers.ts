import { messageOf, VerdureError } from '../../errors.js';
import { checkFilter, type AlertFilter } from '../../sinks/alert-filter.js';
import { parseBox } from '../../vector/polygons.js';
import { announcedFilter } from '../alerts/filters.js';
import type { ServiceBasics } from '../basics.js';
import type { ServiceZones } from '../zones/service-zones.js';
import { webhooksIn, type WebhookEvent, type WebhookSettings } from '../config/webhooks.js';
import { classFilter } from '../zones/class-filter.js';
import { isAlertChange, Webhook, type Posted } from './webhook.js';

/** A configured webhook. Each has a queue of its own, so that one that is down holds up no other. */
export interface Receiver {
  /** Its name under `webhooks`. Empty for `webhook`. */
  name: string;
  events: WebhookEvent[];
  wants(message: Posted): Promise<boolean>;
  webhook: Webhook;
}

type Parts = Omit<ServiceBasics, 'stopping'> & { zones: ServiceZones };

function receiverFor(settings: WebhookSettings, { store, zones, metrics, log }: Parts): Receiver {
  const { name, key, url, secret, events, bbox, ...conditions } = settings;
  const locator = zones.configured;
  const filter: AlertFilter = { ...conditions, box: bbox && parseBox(bbox.join(), 'bbox') };
  checkFilter(filter, locator?.zones);
  if (locator && !events.includes('classes')) {
    log.info({ remedy: `Add classes to ${key}.events.` }, 'a webhook gets no changes of class');
  }
  const passesAlert = announcedFilter(filter, store, locator);
  const passesClass = locator && classFilter(filter, locator);
  return {
    name,
    events: events.filter((event) => event === 'alerts' || locator),
    wants: async (message) =>
      isAlertChange(message)
        ? events.includes('alerts') && (await passesAlert(message))
        : events.includes('classes') && !!passesClass?.(message),
    webhook: new Webhook({ key, url, secret }, metrics, log),
  };
}

/** Throws `USAGE` for a filter that could pass nothing. */
export function receiversOf(parts: Parts): Receiver[] {
  return webhooksIn(parts.config).map((settings) => {
    try {
      return receiverFor(settings, parts);
    } catch (cause) {
      throw new VerdureError('USAGE', `${settings.key}: ${messageOf(cause)}`, { cause });
    }
  });
}
