// What a test needs to use the shared broker and S3 server.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { inject, onTestFinished } from 'vitest';
import { start } from '../support/cli.js';
import { need, needProgram } from '../support/environment.js';
import { freePort } from './process.js';
import { BUCKET, awsEnvironment } from './stack.js';

export const stack = inject('stack');
Object.assign(process.env, awsEnvironment(stack.endpoint ?? 'http://127.0.0.1:1'));

export function needStack(context) {
  need(context, stack.missing.length === 0, stack.missing.join(', '));
  needProgram(context, 'kcat');
}

export const uniqueName = () => `t${randomUUID().slice(0, 8)}`;
export const uniquePrefix = () => `s3://${BUCKET}/${uniqueName()}`;

/** Runs kcat, a client built on librdkafka, with `input` on its stdin. */
export async function kcat(args, input = '', broker = stack.broker) {
  const { child, ended } = start('kcat', ['-b', broker, '-q', ...args]);
  child.stdin.end(input);
  const { status, stdout, stderr } = await ended;
  if (status !== 0) throw new Error(`kcat ${args.join(' ')} exited ${status}: ${stderr}`);
  return stdout;
}

/** Every message of a topic, as kcat reads it. */
export async function readTopic(topic, broker) {
  const lines = (await kcat(['-C', '-t', topic, '-e', '-J', '-X', 'fetch.wait.max.ms=10'], '', broker)).split('\n');
  return lines.filter(Boolean).map((line) => {
    const { headers = [], ...message } = JSON.parse(line);
    const pairs = headers.flatMap((name, at) => (at % 2 === 0 ? [[name, headers[at + 1]]] : []));
    return { ...message, headers: Object.fromEntries(pairs) };
  });
}

/**
 * A fault-injecting proxy for S3. Its `rule(request)` may wait, change the headers, and return a status to
 * answer with, 'lose' to lose the server's answer, or 'cut' to break it off half way.
 */
export async function s3Proxy() {
  const port = await freePort();
  const server = createServer((request, response) => forward(request, response).catch(() => response.destroy()));
  async function forward(request, response) {
    const sent = await buffer(request);
    const verdict = await proxy.rule?.(request);
    if (typeof verdict === 'number') return response.writeHead(verdict).end();
    const { method, headers } = request;
    const [answer] = await once(httpRequest(stack.endpoint + request.url, { method, headers }).end(sent), 'response');
    const body = await buffer(answer);
    if (verdict === 'lose') return response.destroy();
    response.writeHead(answer.statusCode, answer.headers);
    if (verdict === 'cut') response.write(body.subarray(0, body.length / 2), () => response.destroy());
    else response.end(body);
  }
  const proxy = {
    endpoint: `http://127.0.0.1:${port}`,
    back: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    away: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
  await proxy.back();
  onTestFinished(proxy.away);
  return proxy;
}
