import { createHmac } from 'node:crypto';
import { create } from '@bufbuild/protobuf';
import { Webhook as Verifier } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { AlertChangedSchema } from '../../src/generated/verdure/v1/events_pb.js';
import { Webhook } from '../../src/server/webhooks/webhook.js';
import { startReceiver } from './receiver.js';

async function postSignedWith(secret) {
  const { url, taken } = await startReceiver();
  const webhook = new Webhook({ key: 'webhook', url, secret }, { webhookCalled() {} }, {});
  await webhook.deliver(create(AlertChangedSchema, { id: 'a/1' }), new AbortController().signal);
  const [{ headers, body }] = taken;
  const byText = createHmac('sha256', secret).update(`a/1.${headers['webhook-timestamp']}.${body}`).digest('base64');
  return { headers, body, byText: `v1,${byText}` };
}

describe('a webhook secret without whsec_', () => {
  it.each(['0123456789abcdef0123456789abcdef', btoa('a key for this test alone')])(
    'verifies in the Standard Webhooks library, and first of all as plain text: %s',
    async (secret) => {
      const { headers, body, byText } = await postSignedWith(secret);
      expect(new Verifier(secret).verify(body, headers)).toMatchObject({ id: 'a/1' });
      expect(headers['webhook-signature'].split(' ')[0]).toBe(byText);
    },
  );

  it('gives one signature when it is not base64, which the library verifies as the manual says', async () => {
    const secret = 'a-secret-with-dashes!';
    const { headers, body, byText } = await postSignedWith(secret);
    expect(headers['webhook-signature']).toBe(byText);
    expect(new Verifier(`whsec_${btoa(secret)}`).verify(body, headers)).toMatchObject({ id: 'a/1' });
  });
});
