import { z } from 'zod';
import { ALERT_KINDS, ALERT_STATUSES } from '../../monitoring/alert.js';
import { resolveSettings } from '../../settings.js';
import { REVIEW_STATES } from '../../sinks/alert-filter.js';
import { CALL_LIMIT_RANGE } from '../../util/call-limits.js';

// Every value arrives as text, whether from the file, the environment or a flag.
const text = z.string('must be text');
const choice = <const Choices extends readonly string[]>(...choices: Choices) =>
  z.enum(choices, `must be one of ${choices.join(', ')}`);
const flag = z.stringbool('must be true or false');
const list = z
  .union([text.transform((joined) => joined.split(',')), z.array(text)], 'must be a list of text')
  .transform((entries) => entries.map((entry) => entry.trim()).filter(Boolean));

function number(min: number, max: number, kind: 'whole number' | 'number' = 'whole number') {
  const error = `must be a ${kind} from ${min} to ${max}`;
  const fits = (value: number): boolean => value >= min && value <= max && (kind === 'number' || value % 1 === 0);
  return z.string(error).transform(Number).refine(fits, error);
}

const section = <Shape extends z.ZodRawShape>(shape: Shape) => z.strictObject(shape, 'must hold keys and values');
const topic = text.regex(/^[\w.-]{1,200}$/, 'must be up to 200 letters, digits, "_", "." and "-"');
const secret = text.regex(/^[!-~]{16,}$/, 'must be 16 or more ASCII characters, without spaces');
const WEB_ADDRESS = 'must be an http:// or https:// address, without user or password';
const webAddress = text.refine((url) => /^https?:\/\/[^/@]+(\/|$)/.test(url) && URL.canParse(url), WEB_ADDRESS);
const callLimit = number(...CALL_LIMIT_RANGE, 'number').optional();
const broker = text.regex(/^[^\s/@]+:\d{1,5}$/, 'must be host:port');
const box = list
  .transform((edges) => edges.map(Number))
  .refine(
    (edges) => edges.length === 4 && edges.every(Number.isFinite) && edges[1] < edges[3],
    'must be west,south,east,north',
  );

/** The keys of `Settings`. Their values are checked by `resolveSettings`. */
const settings = Object.fromEntries(
  Object.entries(resolveSettings()).map(([name, value]) => [
    name,
    (typeof value === 'object' ? z.record(text, text, 'must hold keys and values') : text).optional(),
  ]),
);

export const SETTING_NAMES = Object.keys(settings);

const kafka = section({
  brokers: list.pipe(z.array(broker)).default([]),
  group: topic.default('verdure'),
  topics: section({
    composites: topic.default('verdure.composites'),
    tiles: topic.default('verdure.tiles'),
    alerts: topic.default('verdure.alerts'),
    changes: topic.default('verdure.changes'),
    zones: topic.default('verdure.zones'),
    deadLetters: topic.default('verdure.dead-letters'),
  }).prefault({}),
  partitions: number(1, 10_000).default(12),
  retentionDays: number(1, 36_500).default(90),
  encoding: choice('protobuf', 'json').default('protobuf'),
  sessionSeconds: number(1, 1800, 'number').default(30),
  tls: section({ enabled: flag.optional(), ca: text.optional(), cert: text.optional(), key: text.optional() }).prefault(
    {},
  ),
  sasl: section({
    mechanism: choice('plain', 'scram-sha-256', 'scram-sha-512', 'oauthbearer').default('scram-sha-512'),
    username: text.optional(),
    password: text.optional(),
    tokenUrl: webAddress.optional(),
    tokenFile: text.optional(),
    scope: text.optional(),
    extensions: list.pipe(z.array(text.regex(/^[a-z]+=[ -~]+$/i, 'must be a list of name=value'))).default([]),
  }).prefault({}),
});

const listOf = <const Choices extends readonly string[]>(...choices: Choices) =>
  list.pipe(z.array(choice(...choices)) as z.ZodType<Choices[number][], string[]>).optional();

const webhook = section({
  url: webAddress.optional(),
  secret: secret.optional(),
  events: listOf('alerts', 'classes'),
  zones: list.optional(),
  bbox: box.optional(),
  kinds: listOf(...ALERT_KINDS),
  statuses: listOf(...ALERT_STATUSES),
  minHectares: number(0, 1e10, 'number').optional(),
  maxHectares: number(0, 1e10, 'number').optional(),
  reviews: listOf(...REVIEW_STATES),
});
const WEBHOOK_NAMES = 'must hold webhooks under names of up to 40 of a-z, 0-9 and "-"';

export const schema = section({
  store: text.default('out'),
  roots: list.default([]),
  watch: section({
    folder: text.optional(),
    product: text.optional(),
    tile: text.optional(),
    index: choice('ndvi', 'evi').optional(),
    calendar: choice('terra', 'aqua', '8-day', 'irregular').optional(),
    bands: list.optional(),
    mask: text.optional(),
    datePattern: text.optional(),
    dateOrder: choice('dmy', 'mdy', 'ymd').optional(),
    scale: number(1e-12, 1, 'number').optional(),
    offset: number(-1e9, 1e9, 'number').optional(),
    nodata: number(-Infinity, Infinity, 'number').optional(),
    trustValues: flag.optional(),
    settleSeconds: number(0.1, 3600, 'number').default(5),
  }).prefault({}),
  area: text.optional(),
  bbox: box.optional(),
  catalog: section({
    api: text.optional(),
    provider: text.optional(),
    collections: list.default([]),
    since: z.iso.date('must be YYYY-MM-DD').optional(),
    until: z.iso.date('must be YYYY-MM-DD').optional(),
    assets: list.default([]),
    exclude: list.default([]),
    cache: text.optional(),
    pollSeconds: number(0.1, 86_400, 'number').default(600),
    lookbackDays: number(1, 36_500).default(120),
    fullSearchHours: number(1e-4, 8760, 'number').default(24),
  }).prefault({}),
  kafka: kafka.prefault({}),
  zones: section({
    file: text.optional(),
    nameField: text.optional(),
    baseline: text.optional(),
    mask: text.optional(),
    tiles: list.optional(),
  }).prefault({}),
  webhook: webhook.prefault({}),
  webhooks: z.record(text.regex(/^[a-z\d-]{1,40}$/), webhook, WEBHOOK_NAMES).default({}),
  host: text.default('127.0.0.1'),
  httpPort: number(0, 65_535).default(8080),
  grpcPort: number(0, 65_535).default(50_051),
  token: secret.optional(),
  tls: section({ cert: text.optional(), key: text.optional() }).prefault({}),
  workers: number(1, 256).optional(),
  cacheMegabytes: number(0, 1e6).default(256),
  concurrency: number(1, 256).default(4),
  limits: section({
    downloadMegabytes: number(1, 1e6).default(4096),
    megapixels: number(1e-6, 1e4, 'number').default(250),
    metricTiles: number(0, 100_000).default(500),
    metricZones: number(0, 20_000).default(500),
  }).prefault({}),
  calls: section({
    noticeSeconds: callLimit,
    timeoutSeconds: callLimit,
    kilobytesPerSecond: callLimit,
    retrySeconds: callLimit,
  }).prefault({}),
  giveUpSeconds: number(0.1, 1e9, 'number').default(1800),
  logLevel: choice('debug', 'info', 'warn', 'error').default('info'),
  stopSeconds: number(0, 86_400, 'number').default(25),
  ...(settings as Record<never, never>),
  tiles: z.record(text, section(settings), 'must hold settings under tile ids').default({}),
});

export type Config = z.output<typeof schema>;

function leavesOf(type: z.core.$ZodType, path: string[]): string[] {
  const inner = type instanceof z.ZodPrefault ? type.unwrap() : type;
  if (!(inner instanceof z.ZodObject)) return [path.join('.')];
  return Object.entries(inner.shape as z.ZodRawShape).flatMap(([name, child]) => leavesOf(child, [...path, name]));
}

/** Every key, as a dotted path. */
export const KEYS = leavesOf(schema, []);
