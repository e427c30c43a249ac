import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { S3Store } from '../../src/store/s3.js';
import { concurrently } from '../../src/util/concurrently.js';
import { needStack, s3Proxy, uniquePrefix } from '../stack/use.js';
import { temporaryFolder } from '../support/environment.js';
import { storeContract } from '../support/store-contract.js';

const bytes = (text) => Buffer.from(text);
const textAt = async (store, key) => Buffer.from((await store.get(key)).bytes).toString();

async function behindProxy() {
  const proxy = await s3Proxy();
  vi.stubEnv('AWS_ENDPOINT_URL_S3', proxy.endpoint);
  return { proxy, store: new S3Store(uniquePrefix()) };
}

/** A rule that gives these verdicts on the first requests for the key `k`. */
const onKey =
  (method, ...verdicts) =>
  (request) =>
    request.method === method && /\/k(\?|$)/.test(request.url) ? verdicts.shift() : undefined;

describe('an S3 store', () => {
  beforeEach(needStack);
  afterEach(() => vi.unstubAllEnvs());

  storeContract(() => new S3Store(uniquePrefix()));

  it('keeps keys with spaces, accents and signs as they are', async () => {
    const store = new S3Store(`${uniquePrefix()}/été 2024/`);
    await store.put('a+b %20&c?.txt', bytes('x'));
    expect(await store.list('')).toEqual(['a+b %20&c?.txt']);
    expect(await textAt(store, 'a+b %20&c?.txt')).toBe('x');
  });

  it.each(['../outside', 'a/../../outside', '/absolute'])('refuses the key %s', async (key) => {
    await expect(new S3Store(uniquePrefix()).put(key, bytes('x'))).rejects.toMatchObject({ code: 'INPUT' });
  });

  it('lists past the end of a page', async () => {
    const { proxy, store } = await behindProxy();
    const keys = [...'abcdefg'];
    await concurrently(keys, 4, (key) => store.put(key, bytes(key)));
    proxy.rule = (request) => void (request.url += '&max-keys=3');
    expect(await store.list('')).toEqual(keys);
  });

  it('sends a large file again whole after a failure', async () => {
    const { proxy, store } = await behindProxy();
    const [file, content] = [join(temporaryFolder(), 'large'), randomBytes(3 * 2 ** 20)];
    writeFileSync(file, content);
    proxy.rule = onKey('PUT', 503);
    await store.put('k', { file });
    expect(content.equals((await store.get('k')).bytes)).toBe(true);
  });

  it('labels JSON and images, so that a browser can read the catalogue', async () => {
    const store = new S3Store(uniquePrefix());
    await store.put('item.json', bytes('{}'));
    const answer = await store.read('item.json', async ({ ContentType }) => ContentType);
    expect(answer).toBe('application/json');
  });

  it.each([
    ['[default]\nregion = eu-west-3\n', 'eu-west-3'],
    ['', 'us-east-1'],
  ])('signs for the region in the profile %j', async (profile, region) => {
    const file = join(temporaryFolder(), 'config');
    writeFileSync(file, profile);
    vi.stubEnv('AWS_CONFIG_FILE', file);
    vi.stubEnv('AWS_REGION', undefined);
    vi.stubEnv('AWS_DEFAULT_REGION', undefined);
    const { proxy, store } = await behindProxy();
    let signature;
    proxy.rule = ({ headers }) => void (signature = headers.authorization);
    await store.get('k');
    expect(signature).toContain(`/${region}/s3/`);
  });

  it('reads again when an answer breaks off', async () => {
    const { proxy, store } = await behindProxy();
    await store.put('k', bytes('0123456789'));
    proxy.rule = onKey('GET', 'cut', 500);
    expect(await textAt(store, 'k')).toBe('0123456789');
  });

  it('asks again after a 409, which is no lost race', async () => {
    const { proxy, store } = await behindProxy();
    proxy.rule = onKey('PUT', 409);
    await store.put('k', bytes('mine'), { ifAbsent: true });
    expect(await textAt(store, 'k')).toBe('mine');
  });

  it('knows its own write when the answer to it was lost', async () => {
    const { proxy, store } = await behindProxy();
    proxy.rule = onKey('PUT', 'lose');
    await store.put('k', bytes('mine'), { ifAbsent: true });
    expect(await textAt(store, 'k')).toBe('mine');
  });

  it.each(['if-match', 'if-none-match'])('refuses a server that ignores %s', async (header) => {
    const { proxy, store } = await behindProxy();
    proxy.rule = ({ headers }) => void delete headers[header];
    await expect(store.put('k', bytes('x'), { ifAbsent: true })).rejects.toThrow('does not honour conditional writes');
    expect(await store.get('k')).toBeUndefined();
  });

  it('says what to do about a missing bucket, a refusal and a server that is away', async () => {
    await expect(new S3Store('s3://no-such-bucket').get('k')).rejects.toThrow(/no-such-bucket\/k.*Make the bucket/);
    const { proxy, store } = await behindProxy();
    proxy.rule = () => 403;
    await expect(store.get('k')).rejects.toThrow('Check AWS_ACCESS_KEY_ID');
    await proxy.away();
    vi.stubEnv('VERDURE_CALLS_RETRY_SECONDS', '0.1');
    await expect(store.get('k')).rejects.toMatchObject({
      code: 'STORE',
      message: expect.stringContaining('can be reached'),
    });
  });
});
