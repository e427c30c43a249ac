import { createHmac } from 'node:crypto';
import { toJsonString } from '@bufbuild/protobuf';
import type { Logger } from 'pino';
import { codeOf, messageOf } from '../errors.js';
import { AlertChangedSchema, type AlertChanged } from '../generated/verdure/v1/events_pb.js';
import { withBackoff } from '../util/backoff.js';
import type { Metrics } from './metrics/metrics.js';

const TIMEOUT_MS = 15_000;
/**
 * HTTP statuses that reject this one message, which is then dropped. Any other failure would hit the next message too,
 * so it is retried.
 */
const REFUSALS = [400, 409, 413, 415, 422];

/** Posts alert changes to a URL, signed as the Standard Webhooks specification says. The URL is never logged. */
export class Webhook {
  constructor(
    private readonly target: { url: string; secret?: string },
    private readonly metrics: Metrics,
    private readonly log: Logger,
  ) {}

  /** Resolves once the receiver accepts the message, or refuses it permanently. Rejects only when `signal` aborts. */
  async deliver(change: AlertChanged, signal: AbortSignal): Promise<void> {
    const { id } = change;
    const body = toJsonString(AlertChangedSchema, change, { alwaysEmitImplicit: true });
    const retry = (error: unknown, tries: number): true => {
      const reason = codeOf((error as Error).cause) ?? messageOf(error);
      this.metrics.retried('webhook');
      this.log.warn({ id, tries, reason }, 'trying the webhook again');
      return true;
    };
    const status = await withBackoff(() => this.post(id, body), { signal, retry });
    const refused = REFUSALS.includes(status);
    this.metrics.webhookCalled(refused ? 'refused' : 'delivered');
    if (refused) this.log.error({ id, status }, 'the webhook refused an alert');
  }

  private async post(id: string, body: string): Promise<number> {
    const timestamp = String(Math.floor(Date.now() / 1000));
    const headers = { 'content-type': 'application/json', 'webhook-id': id, 'webhook-timestamp': timestamp };
    const response = await fetch(this.target.url, {
      method: 'POST',
      headers: { ...headers, ...this.signature(`${id}.${timestamp}.${body}`) },
      body,
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    if (response.ok || REFUSALS.includes(response.status)) return response.status;
    throw new Error(`HTTP ${response.status}`);
  }

  private signature(content: string): Record<string, string> {
    const { secret } = this.target;
    if (!secret) return {};
    const key = secret.startsWith('whsec_') ? Buffer.from(secret.slice('whsec_'.length), 'base64') : secret;
    return { 'webhook-signature': `v1,${createHmac('sha256', key).update(content).digest('base64')}` };
  }
}
