import { createHmac } from 'node:crypto';
import { toJsonString } from '@bufbuild/protobuf';
import type { Logger } from 'pino';
import { codeOf } from '../../errors.js';
import { AlertChangedSchema, type AlertChanged } from '../../generated/verdure/v1/events_pb.js';
import { ZoneClassChangedSchema, type ZoneClassChanged } from '../../generated/verdure/v1/zones_pb.js';
import { outsideCall, reasonOf, type Call } from '../../util/outside-call.js';
import type { Metrics } from '../metrics/metrics.js';

const TIMEOUT_SECONDS = 15;
/**
 * HTTP statuses that reject this one message, which is then dropped. Any other failure would hit the next message too,
 * so it is retried.
 */
const REFUSALS = [400, 409, 413, 415, 422];

export type Posted = AlertChanged | ZoneClassChanged;

export const isAlertChange = (message: Posted): message is AlertChanged =>
  message.$typeName === AlertChangedSchema.typeName;

export const schemaOf = (message: Posted) => (isAlertChange(message) ? AlertChangedSchema : ZoneClassChangedSchema);

/** Posts messages to a URL, signed as the Standard Webhooks specification says. The URL is never logged. */
export class Webhook {
  constructor(
    private readonly target: { key: string; url: string; secret?: string },
    private readonly metrics: Metrics,
    private readonly log: Logger,
  ) {}

  /** Resolves once the receiver accepts the message, or refuses it permanently. Rejects only when `signal` aborts. */
  async deliver(message: Posted, signal: AbortSignal): Promise<void> {
    const { id, $typeName: type } = message;
    const webhook = this.target.key;
    const body = toJsonString(schemaOf(message), message, { alwaysEmitImplicit: true });
    const retry = (error: unknown, tries: number): true => {
      this.metrics.retried('webhook');
      this.log.warn({ webhook, id, tries, reason: reasonOf(error) }, 'trying the webhook again');
      return true;
    };
    const options = {
      peer: 'webhook',
      what: `post ${id} to ${webhook}`,
      timeoutSeconds: TIMEOUT_SECONDS,
      signal,
      retry,
    } as const;
    const status = await outsideCall(options, (call) => this.post(id, type, body, call));
    const refused = REFUSALS.includes(status);
    this.metrics.webhookCalled(refused ? 'refused' : 'delivered');
    if (refused) this.log.error({ webhook, id, status }, 'the webhook refused a message');
  }

  private async post(id: string, type: string, body: string, { signal }: Call): Promise<number> {
    const timestamp = String(Math.floor(Date.now() / 1000));
    const headers = { 'content-type': 'application/json', 'webhook-id': id, 'webhook-timestamp': timestamp };
    const response = await fetch(this.target.url, {
      method: 'POST',
      headers: { ...headers, 'verdure-message': type, ...this.signature(`${id}.${timestamp}.${body}`) },
      body,
      redirect: 'manual',
      signal,
    }).catch((error: Error) => {
      // The cause's own message would name the host.
      throw new Error(codeOf(error.cause) ?? error.message);
    });
    await response.body?.cancel();
    if (response.ok || REFUSALS.includes(response.status)) return response.status;
    throw new Error(`HTTP ${response.status}`);
  }

  private signature(content: string): Record<string, string> {
    const { secret } = this.target;
    if (!secret) return {};
    const sign = (key: Buffer): string => `v1,${createHmac('sha256', key).update(content).digest('base64')}`;
    return { 'webhook-signature': signingKeys(secret).map(sign).join(' ') };
  }
}

/**
 * Standard Webhooks libraries decode a secret as base64, with or without `whsec_`. Other receivers take a secret
 * without that prefix as it is written. So one that can be read both ways gives two signatures.
 */
function signingKeys(secret: string): Buffer[] {
  if (secret.startsWith('whsec_')) return [Buffer.from(secret.slice('whsec_'.length), 'base64')];
  const isBase64 = /^[a-z\d+/]+={0,2}$/i.test(secret);
  return [Buffer.from(secret), ...(isBase64 ? [Buffer.from(secret, 'base64')] : [])];
}
