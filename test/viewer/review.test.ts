import { once } from 'node:events';
import { request } from 'node:http';
import { describe, expect, it } from 'vitest';
import { toGeoJson } from '../../src/monitoring/alert.js';
import { encodeJson } from '../../src/store/json.js';
import { reviewOf } from '../../src/viewer/page/alert-row.js';
import { emptyStore } from '../support/tiles.js';
import { serve } from './setting.js';

const TOKEN = 'a-token-for-this-test';
const id = 'small-loss-20230101-1-1';
const DISMISSAL = JSON.stringify({ id, verdict: 'dismissed', note: 'cloud' });

async function setting(token = undefined) {
  const store = emptyStore();
  await store.put('small/alerts.geojson', encodeJson(toGeoJson([{ id, status: 'confirmed', pixels: 4 }])));
  const { address, faults } = await serve(store, { token });
  const send = async (headers = {}, body = DISMISSAL, method = 'POST') => {
    const options = { method, headers: { 'content-type': 'application/json', ...headers } };
    const [response] = await once(request(`${address}/api/review`, options).end(body), 'response');
    expect(response.resume().headers).not.toHaveProperty('access-control-allow-origin');
    return response.statusCode;
  };
  return { address, faults, send, isWritten: async () => (await store.list('.state/')).length > 0 };
}

describe('a review over HTTP', () => {
  it('needs the token when one is set', async () => {
    const { send, isWritten } = await setting(TOKEN);
    expect([await send(), await send({ authorization: 'Bearer another' })]).toEqual([401, 401]);
    expect(await isWritten()).toBe(false);
    expect([await send({ authorization: `Bearer ${TOKEN}` }), await isWritten()]).toEqual([200, true]);
  });

  it.for([undefined, TOKEN])("is refused from another site's page, with the token %s", async (token) => {
    const { address, send, isWritten } = await setting(token);
    const signedIn = { authorization: `Basic ${btoa(`anyone:${TOKEN}`)}` };
    for (const [headers, status] of [
      [{ 'sec-fetch-site': 'cross-site' }, 403],
      [{ 'sec-fetch-site': 'same-site', origin: address }, 403],
      [{ origin: 'https://other.example' }, 403],
      [{ origin: 'http://127.0.0.1:1' }, 403],
      [{ origin: 'null' }, 403],
      [{ 'content-type': 'text/plain; application/json' }, 415],
      [{ 'content-type': 'application/x-www-form-urlencoded' }, 415],
    ]) {
      expect([headers, await send({ ...signedIn, ...headers })]).toEqual([headers, status]);
    }
    expect([await send(signedIn, '', 'OPTIONS'), await send(signedIn, '', 'GET')]).toEqual([405, 405]);
    expect(await isWritten()).toBe(false);
    const proxied = { origin: 'https://maps.example', 'x-forwarded-host': 'maps.example' };
    for (const own of [{ origin: address }, { 'sec-fetch-site': 'same-origin' }, proxied]) {
      expect(await send({ ...signedIn, ...own })).toBe(200);
    }
  });

  it('is refused without a token under a name that is not loopback', async () => {
    const { send } = await setting();
    expect(await send({ host: 'other.example', 'sec-fetch-site': 'same-origin' })).toBe(403);
  });

  it('is refused when malformed, too long or of no listed alert', async () => {
    const { send, isWritten, faults } = await setting();
    const bodies = [null, { id }, { id, verdict: 'ok' }, { id, verdict: null, note: 1 }, { id: 'x', verdict: null }];
    const long = [1001, 20_000].map((length) => ({ id, verdict: 'dismissed', note: 'a'.repeat(length) }));
    const texts = ['{', ...[...bodies, ...long].map((body) => JSON.stringify(body))];
    expect(await Promise.all(texts.map((text) => send({}, text)))).toEqual([400, 400, 400, 400, 400, 404, 400, 413]);
    expect([await isWritten(), faults]).toEqual([false, []]);
  });
});

describe('a review in words', () => {
  it('says what has happened since', () => {
    const review = { alert: id, verdict: 'dismissed', note: '', at: '2024-05-06T07:08:09Z' };
    const words = (more) => reviewOf({ id, status: 'confirmed', pixels: 9, review: { ...review, ...more } });
    expect(words({ status: 'confirmed', pixels: 8, note: 'cloud' })).toBe('Dismissed 2024-05-06: cloud');
    expect(words({ status: 'provisional', pixels: 4 })).toBe('Dismissed 2024-05-06 (confirmed since, has grown since)');
    expect(words({ alert: 'another' })).toBe('Dismissed 2024-05-06 (on a part since merged)');
  });
});
