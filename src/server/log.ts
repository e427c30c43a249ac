import { destination, pino, stdTimeFunctions } from 'pino';
import type { DestinationStream, Logger } from 'pino';
import { withoutUrlSecrets } from '../ingest/remote/urls.js';
import type { Config } from './config/schema.js';

/** JSON lines on stderr. Secrets are redacted from each finished line, so that no library's message can leak one. */
export function createLog(config: Config, stream: DestinationStream = destination({ dest: 2, sync: true })): Logger {
  const { AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN } = process.env;
  const secrets = [
    config.token,
    config.kafka.sasl.password,
    ...[config.webhook, ...Object.values(config.webhooks)].map(({ secret }) => secret),
    AWS_SECRET_ACCESS_KEY,
    AWS_SESSION_TOKEN,
  ];
  const redact = (text: string): string =>
    secrets.reduce<string>(
      (rest, secret) => (secret ? rest.replaceAll(secret, '[secret]') : rest),
      withoutUrlSecrets(text),
    );
  const streamWrite = (line: string): string =>
    `${JSON.stringify(JSON.parse(line), (_, value: unknown) => (typeof value === 'string' ? redact(value) : value))}\n`;
  return pino(
    {
      level: config.logLevel,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      hooks: { streamWrite },
    },
    stream,
  );
}
