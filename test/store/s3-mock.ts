import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';
import { awsEnvironment } from '../stack/stack.js';

export const s3Error = (status, code, { xml = '', headers = {} } = {}) => ({
  status,
  headers,
  body: `<Error><Code>${code}</Code><Message>${code}</Message>${xml}</Error>`,
});

/**
 * One bucket in memory, for what moto is too slow or too lenient to show. The AWS variables point at it until the test
 * ends. `rule(request)` may return an answer to give instead, or a fault: 'hang' or 'reset' before the request takes
 * effect, or 'lose', 'cut' or 'fail after' once it has.
 */
export async function startS3Mock() {
  const objects = new Map();
  const etagOf = (key) => `"${createHash('md5').update(objects.get(key)).digest('hex')}"`;

  function act({ method, key, query, headers, body }) {
    if (query.has('list-type')) {
      const keys = [...objects.keys()].filter((each) => each.startsWith(query.get('prefix')));
      return {
        body: `<ListBucketResult>${keys.map((each) => `<Contents><Key>${each}</Key></Contents>`).join('')}</ListBucketResult>`,
      };
    }
    if (query.has('delete')) {
      for (const [, each] of String(body).matchAll(/<Key>(.*?)<\/Key>/g)) objects.delete(each);
      return { body: '<DeleteResult></DeleteResult>' };
    }
    if (method === 'DELETE') return (objects.delete(key), { status: 204 });
    if (!objects.has(key) && (method === 'GET' || headers['if-match'])) return s3Error(404, 'NoSuchKey');
    if (method === 'GET') {
      const [from = 0, to = Infinity] = headers.range?.match(/\d+/g).map(Number) ?? [];
      return { headers: { etag: etagOf(key) }, body: objects.get(key).subarray(from, to + 1) };
    }
    const isStale = headers['if-match'] && headers['if-match'] !== etagOf(key);
    if (isStale || (headers['if-none-match'] && objects.has(key))) return s3Error(412, 'PreconditionFailed');
    objects.set(key, body);
    return {};
  }

  async function respond(incoming, response) {
    const { pathname, searchParams: query } = new URL(incoming.url, 'http://mock');
    const key = decodeURIComponent(pathname).replace(/^\/[^/]*\/?/, '');
    const request = { method: incoming.method, headers: incoming.headers, key, query, body: await buffer(incoming) };
    mock.requests.push(`${request.method} ${key}`);
    const verdict = mock.rule?.(request);
    if (verdict === 'hang') return;
    if (verdict === 'reset') return response.destroy();
    const answer = typeof verdict === 'object' ? verdict : act(request);
    const { status = 200, headers, body = '' } = verdict === 'fail after' ? s3Error(500, 'InternalError') : answer;
    if (verdict === 'lose' || (verdict === 'cut' && body.length === 0)) return response.destroy();
    response.writeHead(status, { ...headers, 'content-length': body.length });
    if (verdict === 'cut') response.write(body.slice(0, body.length / 2), () => response.destroy());
    else response.end(body);
  }

  const mock = { objects, requests: [] };
  const server = createServer((request, response) => respond(request, response).catch(() => response.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const variables = awsEnvironment(`http://127.0.0.1:${server.address().port}`);
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.close().closeAllConnections();
  });
  return mock;
}
