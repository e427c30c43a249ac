import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get as httpGet } from 'node:http';
import { get as httpsGet } from 'node:https';
import { status } from '@grpc/grpc-js';
import { describe, expect, it } from 'vitest';
import { resolveAccess } from '../../src/server/access.js';
import { makeCertificate } from '../stack/broker.js';
import { BIN, run, start, tryVerdure } from '../support/cli.js';
import { needProgram } from '../support/environment.js';
import { apiOf, spawnService } from '../support/service.js';
import { DATES, localSetting } from './local.js';

const TOKEN = 'a-token-for-this-test';

async function statusAt(url, options = {}) {
  const [response] = await once((url.startsWith('https') ? httpsGet : httpGet)(url, options), 'response');
  return response.resume().statusCode;
}

describe('access to the service', () => {
  it.each(['0.0.0.0', '::', 'example.org'])('needs a token at %s', (host) => {
    expect(() => resolveAccess({ host, tls: {} })).toThrow('needs a token');
    expect(resolveAccess({ host, token: TOKEN, tls: {} })).toEqual({ host, token: TOKEN });
  });

  it('is on loopback by default, and closed to DNS rebinding', async () => {
    const service = await localSetting().start();
    const { http, grpc } = service.addresses();
    expect([http, grpc]).toEqual([expect.stringMatching(/^http:..127.0.0.1:/), expect.stringMatching(/^127.0.0.1:/)]);
    expect(await statusAt(`${http}/metrics`)).toBe(200);
    expect(await statusAt(`${http}/metrics`, { headers: { host: 'example.org' } })).toBe(403);
    expect(await statusAt(`${http}/metrics`, { method: 'POST' })).toBe(405);
    const listAt = (authority) => apiOf(service, { authority }).call('ListTiles');
    expect(await listAt('localhost:50051')).toMatchObject({ tiles: [] });
    await expect(listAt('example.org')).rejects.toMatchObject({ code: status.PERMISSION_DENIED });
  });

  it('uses TLS, and needs the token for all but the probes', async (context) => {
    needProgram(context, 'openssl');
    const { settings, home, eventOf } = localSetting();
    const { cert, key } = makeCertificate(home);
    const ca = readFileSync(cert);
    const env = { VERDURE_TOKEN: TOKEN };
    const service = spawnService({ ...settings, 'tls.cert': cert, 'tls.key': key }, { env });
    const { http, grpc } = await service.until('its addresses', service.addresses);
    await service.until('readiness', async () => (await statusAt(`${http}/readyz`, { ca })) === 200);

    const withHeader = (authorization) => statusAt(`${http}/metrics`, { ca, headers: { authorization } });
    const headers = ['', 'Bearer wrong', `Bearer ${TOKEN}`, `Basic ${btoa(`anyone:${TOKEN}`)}`];
    expect(await Promise.all(headers.map(withHeader))).toEqual([401, 401, 200, 200]);

    const refused = { code: status.UNAUTHENTICATED };
    await expect(apiOf(service, { ca }).call('ListTiles')).rejects.toMatchObject(refused);
    await expect(apiOf(service, { ca, token: 'wrong' }).stream('StreamTiles')).rejects.toMatchObject(refused);
    const publish = [BIN, 'publish', ...(await eventOf('north', DATES[0])).files, '--to', grpc, '--to-tls', cert];
    expect(await start(process.execPath, publish).ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Set VERDURE_TOKEN'),
    });
    await run(process.execPath, publish, { env });
    expect((await apiOf(service, { ca, token: TOKEN }).call('ListTiles')).tiles).toHaveLength(1);
    expect((await service.stop()).stderr).not.toContain(TOKEN);
  });

  it('names the setting to change when a port is taken', async () => {
    const { start: serve, store, inbox } = localSetting();
    const { http, grpc } = (await serve()).addresses();
    for (const [setting, ports] of [
      ['httpPort', [new URL(http).port, 0]],
      ['grpcPort', [0, grpc.split(':')[1]]],
    ]) {
      const result = await tryVerdure(
        'serve',
        '--out',
        store,
        '--watch',
        inbox,
        '--http-port',
        ports[0],
        '--grpc-port',
        ports[1],
      );
      expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(`port is in use. Change ${setting}`) });
    }
  });
});
