import { join } from 'node:path';
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { onTestFinished } from 'vitest';
import { until } from '../stack/process.js';
import { BIN, start } from './cli.js';
import { ROOT } from './environment.js';

/** Dotted keys of the configuration as flags. */
export const setFlags = (settings) => Object.entries(settings).flatMap(([key, value]) => ['--set', `${key}=${value}`]);

/** Starts `verdure serve` on free loopback ports, without waiting for it. It is killed when the test ends. */
export function spawnService(settings, { env = {}, args = [], bin = BIN } = {}) {
  const flags = setFlags({ httpPort: 0, grpcPort: 0, workers: 1, ...settings });
  const { child, output, ended } = start(process.execPath, [bin, 'serve', ...flags, ...args], { env });
  const signal = (name) => (child.kill(name), ended);
  onTestFinished(() => signal('SIGKILL'));
  const logs = (message = undefined) =>
    (output.stderr.match(/^\{.*\n/gm) ?? [])
      .map((line) => JSON.parse(line))
      .filter(({ msg }) => !message || msg === message);
  const headers = settings.token ? { authorization: `Bearer ${settings.token}` } : {};

  const service = {
    child,
    output,
    ended,
    logs,
    stop: () => signal('SIGTERM'),
    kill: () => signal('SIGKILL'),
    /** The `http` and `grpc` addresses. */
    addresses: () => logs('listening')[0],
    get: (path) => fetch(service.addresses().http + path, { headers }),
    /** Waits for `check`, and shows the service's log if it ends or the wait does. */
    until: (what, check) =>
      until(
        () => `${what}:\n${output.stderr.slice(-4000)}`,
        () => {
          if (child.exitCode !== null) throw new Error(`The service ended before ${what}:\n${output.stderr}`);
          return check();
        },
      ),
    ready: () => service.until('readiness', async () => service.addresses() && (await service.get('/readyz')).ok),
    /** Each series, as Prometheus writes it, with its value. */
    async metrics() {
      const samples = (await (await service.get('/metrics')).text()).matchAll(/^(\w.*) (\S+)$/gm);
      return Object.fromEntries([...samples].map(([, series, value]) => [series, Number(value)]));
    },
  };
  return service;
}

/** Starts `verdure serve`, and waits until it is ready. */
export async function startService(settings, options = {}) {
  const service = spawnService(settings, options);
  await service.ready();
  return service;
}

/** A client made from the .proto files by protobuf.js, which shares no code with the server's types. */
export function apiOf(service, { token = '', ca = undefined, authority = undefined } = {}) {
  const options = { includeDirs: [join(ROOT, 'proto')], enums: String, defaults: true };
  const methods = loadSync('verdure/v1/service.proto', options)['verdure.v1.VerdureService'];
  const client = new Client(
    service.addresses().grpc,
    ca ? credentials.createSsl(ca) : credentials.createInsecure(),
    authority ? { 'grpc.default_authority': authority } : {},
  );
  onTestFinished(() => client.close());
  const metadata = Metadata.fromHttp2Headers(token ? { authorization: `Bearer ${token}` } : {});
  const argumentsOf = (name, request) => {
    const { path, requestSerialize, responseDeserialize } = methods[name];
    return [path, requestSerialize, responseDeserialize, request, metadata];
  };
  return {
    call: (name, request = {}) =>
      new Promise((resolve, reject) =>
        client.makeUnaryRequest(...argumentsOf(name, request), (error, answer) =>
          error ? reject(error) : resolve(answer),
        ),
      ),
    /** Resolves once the stream is live. `ended` resolves with its last status. */
    stream: (name, request = {}) =>
      new Promise((resolve, reject) => {
        const call = client.makeServerStreamRequest(...argumentsOf(name, request));
        const received = [];
        const ended = new Promise((done) => call.on('status', done));
        call.on('data', (message) => received.push(message)).on('error', reject);
        call.on('metadata', () => resolve({ received, ended, cancel: () => call.cancel() }));
      }),
  };
}
