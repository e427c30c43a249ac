import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/server/config/load.js';
import { KEYS } from '../../src/server/config/schema.js';
import { fromKey } from '../../src/server/config/sources.js';
import { tileSettings } from '../../src/server/config/tile-settings.js';
import { webhooksIn } from '../../src/server/config/webhooks.js';
import { createLog } from '../../src/server/log.js';
import { resolveSettings } from '../../src/settings.js';
import { ROOT, temporaryFolder } from '../support/environment.js';

function load(content, env = {}, flags = []) {
  const file = join(temporaryFolder(), 'verdure.yaml');
  writeFileSync(file, content);
  return loadConfig({ file, flags }, env).config;
}

describe('the configuration', () => {
  it('takes flags over the environment, and that over the file', () => {
    const env = { VERDURE_KAFKA_GROUP: 'env', VERDURE_HTTP_PORT: '2', VERDURE_KAFKA_BROKERS: 'a:1, b:2' };
    const config = load('store: file\nhttpPort: 1\nkafka: { group: file, partitions: 5 }', env, [
      fromKey('-p', 'httpPort', '3'),
    ]);
    expect(config).toMatchObject({
      store: 'file',
      httpPort: 3,
      kafka: { group: 'env', partitions: 5, brokers: ['a:1', 'b:2'] },
    });
  });

  it.each([
    ['kafka:\n  broker: a:1', {}, 'kafka.broker is not a setting. Did you mean kafka.brokers?'],
    ['http_port: 1', {}, 'Did you mean httpPort?'],
    ['brokers: a:1', {}, 'Did you mean kafka.brokers?'],
    ['tiles:\n  a: { metod: swtsa }', {}, 'Did you mean tiles.a.method?'],
    ['', { VERDURE_TOKN: 'x' }, 'VERDURE_TOKN is not a setting. Did you mean VERDURE_TOKEN?'],
    ['', { VERDURE_WORKERS: 'many' }, 'VERDURE_WORKERS: workers must be a whole number from 1 to 256.'],
    ['kafka: { brokers: [localhost] }', {}, 'kafka.brokers must be host:port'],
    ['tls: { cert: a.pem }', {}, 'tls.cert and tls.key go together'],
    ['webhook: { url: "ftp://a" }', {}, 'webhook.url must be an http'],
    ['webhooks: { a: { kind: loss } }', {}, 'Did you mean webhooks.a.kinds?'],
    ['webhooks: { a: { kinds: [fire] } }', {}, 'webhooks.a.kinds must be one of loss, gain'],
    ['webhooks: { "A/b": { url: "http://localhost" } }', {}, 'under names of up to 40'],
    ['zones: { baseline: 2003-2017 }', {}, 'zones.baseline is set, but there are no zones'],
    ['cacheMegabytes: -1', {}, 'cacheMegabytes must be a whole number from 0'],
    ['watch: { folder: a }\nkafka: { brokers: "a:1" }', {}, 'two sources'],
    ['store: a\nstore: b', {}, 'not valid YAML at line 2'],
    ['store: *nowhere', {}, 'not valid YAML'],
    ['- a', {}, 'must hold keys and values'],
  ])('names what is wrong in %j with %j', (content, env, message) => {
    expect(() => load(content, env)).toThrow(
      expect.objectContaining({ code: 'USAGE', message: expect.stringContaining(message) }),
    );
  });

  it('passes over the variables that Kubernetes adds for a Service named verdure', () => {
    const env = { VERDURE_PORT: 'tcp://kubernetes:8080', VERDURE_SERVICE_HOST: 'kubernetes' };
    expect(loadConfig({}, env)).toMatchObject({ ignored: Object.keys(env), config: { host: '127.0.0.1' } });
  });

  it("takes no offence at Verdure's other variables", () => {
    expect(loadConfig({}, { VERDURE_DEBUG: '1', VERDURE_DATA: 'scenes', VERDURE_STACK: 'local' }).ignored).toEqual([]);
  });

  it('reads a file as Windows saves it, and keeps the spelling of what looks like a number', () => {
    const text = '\uFEFFstore: données\r\nkafka:\r\n  sasl: { username: me, password: 007 }\r\n';
    for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le')]) {
      expect(load(bytes)).toMatchObject({ store: 'données', kafka: { sasl: { password: '007' } } });
    }
  });

  it('gives a tile its own entry, else the first pattern that fits, laid over the general settings', () => {
    const stated = tileSettings(
      load('revise: 2\ntiles:\n  h*: { method: swtsa }\n  h08v06: { windowYears: 3 }\n  "*": { revise: 4 }'),
    );
    const settingsOf = (tile) => resolveSettings(stated(tile));
    expect(stated('other').method).toBeUndefined();
    expect(settingsOf('h12v10')).toMatchObject({ method: 'swtsa', revise: 2, windowYears: 10 });
    expect(settingsOf('h08v06')).toMatchObject({ method: 'st-tensor', revise: 2, windowYears: 3 });
    expect(settingsOf('other')).toMatchObject({ method: 'st-tensor', revise: 4 });
  });

  it("checks every tile's settings at the start", () => {
    expect(() => tileSettings(load('tiles:\n  a: { methodOptions: { nonsense: 1 } }'))).toThrow(
      /^tiles.a: .*"nonsense"/,
    );
  });

  it('keeps secrets out of its errors and out of the log', () => {
    expect(() => load('token: short-secret')).toThrow(/^(?!.*short-secret).*token must be/);
    expect(() => load('token: "short-secret')).toThrow(/^(?!.*short-secret).*not valid YAML/);
    const lines = [];
    const config = load(`token: a-long-enough-token\nkafka: { sasl: { username: me, password: 'pa"ss' } }`);
    const reason = 'a-long-enough-token pa"ss https://me:pw@example.org/a.tif?signature=1';
    createLog(config, { write: (line) => lines.push(line) }).info({ reason }, 'failed');
    expect(JSON.parse(lines[0]).reason).toBe('[secret] [secret] https://example.org/a.tif');
  });

  it("takes a named webhook's address and secret from variables, and keeps the secret out of the log", () => {
    const [url, secret] = ['http://localhost/a', 'a-secret-for-this-test'];
    const env = { VERDURE_WEBHOOKS_PARK_2_URL: url, VERDURE_WEBHOOKS_PARK_2_SECRET: secret, VERDURE_WEBHOOK_URL: url };
    const config = load('webhooks: { park-2: { zones: ["Lake, north"] } }', env);
    expect(webhooksIn(config)).toEqual([
      { name: '', key: 'webhook', url, events: ['alerts'] },
      { name: 'park-2', key: 'webhooks.park-2', url, secret, events: ['alerts', 'classes'], zones: ['Lake, north'] },
    ]);
    const lines = [];
    createLog(config, { write: (line) => lines.push(line) }).info({ reason: secret }, 'failed');
    expect(JSON.parse(lines[0]).reason).toBe('[secret]');
  });

  it.each([
    ['webhooks: { a: { kinds: loss } }', 'Set webhooks.a.url'],
    ['webhook: { url: "http://localhost", events: classes }', 'there are no zones'],
  ])('refuses a webhook that could get nothing: %s', (content, message) => {
    expect(() => webhooksIn(load(content))).toThrow(message);
  });

  it('has each of its keys in the manual', () => {
    const manual = readFileSync(join(ROOT, 'docs/service/configuration.md'), 'utf8');
    expect(KEYS.filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
  });
});
