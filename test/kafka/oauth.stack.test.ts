import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { isRefusal } from '../../src/kafka/client.js';
import { kafkaClientFor } from '../../src/server/config/kafka.js';
import { loadConfig } from '../../src/server/config/load.js';
import { needStack, readTopic, stack, uniqueName } from '../stack/use.js';
import { temporaryFolder } from '../support/environment.js';

/** An unsigned JWT, which the test broker takes until it expires. */
function tokenFor(seconds) {
  const now = Math.floor(Date.now() / 1000);
  const parts = [{ alg: 'none' }, { sub: 'verdure', iat: now - 120, exp: now + seconds }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
}

/** Creates a topic and writes to it. Resolves to what kcat then reads, or to the error. */
async function writeWith(sasl) {
  const kafka = {
    brokers: stack.secureBroker,
    tls: { ca: stack.certificate.cert },
    sasl: { mechanism: 'oauthbearer', ...sasl },
  };
  const client = kafkaClientFor(loadConfig({ flags: [{ name: 'test', values: { kafka } }] }, {}).config.kafka);
  onTestFinished(() => client.close());
  const name = uniqueName();
  try {
    await client.ensureTopics([{ name, partitions: 1 }]);
    await client.send(name, [{ key: 'k', value: Buffer.from('v') }]);
    return (await readTopic(name)).map(({ payload }) => payload);
  } catch (error) {
    return { refusal: isRefusal(error), message: error.message };
  }
}

describe('SASL OAUTHBEARER', () => {
  beforeEach(needStack);

  it('gets one token by the client credentials grant, and tells a refusal from an outage', async () => {
    const [asked, answers] = [[], { 'id:s%3Acret': 200, 'id:wrong': 401, 'id:later': 503 }];
    const server = createServer(async (request, response) => {
      asked.push(await text(request));
      response.writeHead(answers[atob(request.headers.authorization.slice('Basic '.length))]);
      response.end(JSON.stringify({ access_token: tokenFor(3600), expires_in: 3600 }));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const sasl = { tokenUrl: `http://127.0.0.1:${server.address().port}/token`, username: 'id', scope: 'kafka' };

    expect(await writeWith({ ...sasl, password: 's:cret', extensions: 'logicalCluster=lkc-1' })).toEqual(['v']);
    expect(asked).toEqual(['grant_type=client_credentials&scope=kafka']);
    expect(await writeWith({ ...sasl, password: 'wrong' })).toEqual({
      refusal: true,
      message: expect.stringContaining('HTTP 401'),
    });
    expect(await writeWith({ ...sasl, password: 'later' })).toEqual({
      refusal: false,
      message: expect.stringContaining('HTTP 503'),
    });
  });

  it('takes a token from a file, which the broker refuses once it has expired', async () => {
    const tokenFile = join(temporaryFolder(), 'token');
    writeFileSync(tokenFile, `${tokenFor(3600)}\n`);
    expect(await writeWith({ tokenFile })).toEqual(['v']);
    writeFileSync(tokenFile, tokenFor(-60));
    const failure = await writeWith({ tokenFile });
    expect(failure).toEqual({ refusal: true, message: expect.stringContaining('Check kafka.sasl') });
    expect(failure.message).not.toContain(readFileSync(tokenFile, 'utf8'));
  });
});
