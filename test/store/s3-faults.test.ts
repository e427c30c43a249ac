import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { Downloader } from '../../src/ingest/remote/download.js';
import { fetchS3Input } from '../../src/ingest/remote/s3-inputs.js';
import { S3Store } from '../../src/store/s3.js';
import { temporaryFolder } from '../support/environment.js';
import { s3Error, startS3Mock } from './s3-mock.js';

const BYTES = Buffer.from('bytes');

async function open(rule) {
  const mock = Object.assign(await startS3Mock(), { rule });
  return { mock, store: new S3Store('s3://bucket') };
}

describe('an S3 store whose server misbehaves', () => {
  const faults = [s3Error(503, 'SlowDown'), { status: 503 }, 'lose'];
  it.each([1, 2, 3, 4, 5])('passes its probe after a fault in request %i', async (failing) => {
    for (const fault of faults) {
      let count = 0;
      const { store, mock } = await open(() => (++count === failing ? fault : undefined));
      await store.put('k', BYTES, { ifAbsent: true });
      expect(mock.objects.get('k')).toEqual(BYTES);
    }
  });

  it('asks again when an error breaks off before it says that there is no such key', async () => {
    const faults = ['cut'];
    const { store } = await open(() => faults.shift());
    expect(await store.get('k')).toBeUndefined();
  });

  it('outlasts a SlowDown of 2 s, but not one that lasts beyond its limit', async () => {
    let until = Date.now() + 2000;
    const { store } = await open(() => (Date.now() < until ? s3Error(503, 'SlowDown') : undefined));
    await store.put('k', BYTES);
    until = Infinity;
    vi.stubEnv('VERDURE_CALLS_RETRY_SECONDS', '0.1');
    await expect(store.put('k', BYTES)).rejects.toThrow('Could not write s3://bucket/k: SlowDown.');
  });

  it('works with one write a second to a key, as R2 allows', async () => {
    const written = new Map();
    const { store, mock } = await open(({ method, key }) => {
      if (method !== 'PUT') return;
      if (Date.now() - written.get(key) < 1000) return s3Error(429, 'TooManyRequests');
      written.set(key, Date.now());
    });
    await store.put('k', BYTES, { ifAbsent: true });
    await store.put('k', Buffer.from('next'), { ifVersion: (await store.get('k')).version });
    expect(String(mock.objects.get('k'))).toBe('next');
  });

  it('reports a lost race when another writer came between a lost answer and its retry', async () => {
    const { store, mock } = await open(({ key }) => {
      if (key === 'k' && !mock.objects.has('k')) return (mock.objects.set('k', Buffer.from('theirs')), 'reset');
    });
    await expect(store.put('k', BYTES, { ifAbsent: true })).rejects.toMatchObject({ code: 'CONFLICT' });
  });

  it.each([
    s3Error(301, 'PermanentRedirect', { headers: { 'x-amz-bucket-region': 'eu-west-3' } }),
    s3Error(400, 'AuthorizationHeaderMalformed', { xml: '<Region>eu-west-3</Region>' }),
  ])("streams a file to the bucket's own region after a $status, and stays there", async (refusal) => {
    const { store, mock } = await open(({ headers }) =>
      headers.authorization.includes('/eu-west-3/') ? undefined : refusal,
    );
    const [file, content] = [join(temporaryFolder(), 'large'), randomBytes(3 * 2 ** 20)];
    writeFileSync(file, content);
    await store.put('k', { file });
    expect(content.equals((await store.get('k')).bytes)).toBe(true);
    expect(mock.requests.filter((request) => request === 'GET k')).toHaveLength(1);
  });

  it("signs by the server's clock, and blames the clock when that does not help", async () => {
    const now = new Date(Date.now() + 3_600_000);
    const refusal = s3Error(403, 'RequestTimeTooSkewed', { headers: { date: now.toUTCString() } });
    const { store, mock } = await open(({ headers }) => {
      const signed = Date.parse(headers['x-amz-date'].replace(/(....)(..)(..)T(..)(..)/, '$1-$2-$3T$4:$5:'));
      return Math.abs(signed - now) > 900_000 ? refusal : undefined;
    });
    await store.put('k', BYTES);
    mock.rule = () => refusal;
    await expect(store.get('k')).rejects.toThrow(/^(?!.*AWS_ACCESS_KEY_ID).*clock differs/);
  });
});

describe('deleting from S3', () => {
  async function filled(count, rule) {
    const { store, mock } = await open(rule);
    const keys = Array.from({ length: count }, (_, at) => `k${at}`);
    for (const key of keys) mock.objects.set(key, BYTES);
    return { store, mock, keys };
  }

  it('takes a request for 1,000 keys, with the MD5 that older servers need', async () => {
    const { store, mock, keys } = await filled(2500, ({ headers, body }) =>
      headers['content-md5'] === createHash('md5').update(body).digest('base64')
        ? undefined
        : s3Error(400, 'BadDigest'),
    );
    await store.delete(keys);
    expect([mock.objects.size, mock.requests.length]).toEqual([0, 3]);
  });

  it('repeats a batch in which a key failed', async () => {
    const answers = [{ body: '<DeleteResult><Error><Key>k1</Key><Code>InternalError</Code></Error></DeleteResult>' }];
    const { store, mock, keys } = await filled(3, () => answers.shift());
    await store.delete(keys);
    expect([mock.objects.size, mock.requests]).toEqual([0, ['POST ', 'POST ']]);
  });

  it('goes key by key on a server without batches, which is asked only once', async () => {
    const { store, mock, keys } = await filled(4, ({ method }) =>
      method === 'POST' ? s3Error(501, 'NotImplemented') : undefined,
    );
    await store.delete(keys.slice(0, 2));
    await store.delete(keys.slice(2));
    expect([mock.objects.size, mock.requests.length]).toEqual([0, 5]);
  });
});

describe('inputs in S3', () => {
  /** Lists and downloads a prefix of a bucket that answers only the requests whose headers it `accepts`. */
  async function fetchFrom(accepts, variables = {}) {
    const { mock } = await open(({ headers }) => (accepts(headers) ? undefined : s3Error(403, 'AccessDenied')));
    const absent = join(temporaryFolder(), 'absent');
    const all = { AWS_CONFIG_FILE: absent, AWS_SHARED_CREDENTIALS_FILE: absent, ...variables };
    for (const [name, value] of Object.entries(all)) vi.stubEnv(name, value);
    mock.objects.set('in/a.tif', BYTES);
    const [folder] = await fetchS3Input(`s3://${randomUUID()}/in/`, new Downloader(temporaryFolder()));
    return readFileSync(join(folder, 'a.tif'));
  }
  const unsigned = ({ authorization }) => !authorization;
  const paying = (headers) => headers.authorization && headers['x-amz-request-payer'] === 'requester';

  it.each([
    ['with no credentials', { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined }],
    ['with credentials that it refuses', {}],
    ['with AWS_NO_SIGN_REQUEST', { AWS_NO_SIGN_REQUEST: 'YES' }],
  ])('may be public, %s', async (_, variables) => {
    expect(await fetchFrom(unsigned, variables)).toEqual(BYTES);
  });

  it('may be requester-pays, but only when the user agrees to pay', async () => {
    await expect(fetchFrom(paying)).rejects.toThrow('needs AWS_REQUEST_PAYER=requester');
    expect(await fetchFrom(paying, { AWS_REQUEST_PAYER: 'requester' })).toEqual(BYTES);
  });

  it('leave the store signed', async () => {
    await startS3Mock().then(
      (mock) => (mock.rule = ({ headers }) => (unsigned(headers) ? s3Error(403, 'No') : undefined)),
    );
    vi.stubEnv('AWS_NO_SIGN_REQUEST', 'YES');
    expect(await new S3Store('s3://bucket').list('')).toEqual([]);
  });
});
