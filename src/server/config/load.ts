import { VerdureError } from '../../errors.js';
import { KEYS, SETTING_NAMES, schema } from './schema.js';
import type { Config } from './schema.js';
import { fromEnvironment, fromFile, isTree, nearest } from './sources.js';
import type { Source, Tree } from './sources.js';

/** Deep merge, in which `over` wins. An empty value counts as not given. */
export function merged(base: Tree, over: Tree): Tree {
  const given = Object.entries(over).filter(([, value]) => value !== '' && value !== null && value !== undefined);
  const entries = given.map(([key, value]): [string, unknown] => {
    const under = Object.hasOwn(base, key) ? base[key] : undefined;
    return [key, isTree(value) ? merged(isTree(under) ? under : {}, value) : value];
  });
  return { ...base, ...Object.fromEntries(entries) };
}

function suggestionFor(section: string[], name: string): string {
  // A named webhook has the keys of `webhook`.
  const like = section[0] === 'webhooks' ? ['webhook'] : section;
  const inSection = KEYS.filter((key) => like.every((step, at) => key.split('.')[at] === step));
  const siblings = section[0] === 'tiles' ? SETTING_NAMES : inSection.map((key) => key.split('.')[like.length]);
  const sibling = nearest(name, siblings);
  const meant = sibling ? [...section, sibling].join('.') : KEYS.find((key) => key.split('.').at(-1) === name);
  return meant ? `Did you mean ${meant}?` : `The keys there: ${[...new Set(siblings)].join(', ')}.`;
}

/** Validates one source. Errors name the key but never its value, which may be a secret. */
function check({ name, values }: Source): void {
  const issue = schema.safeParse(merged({}, values)).error?.issues[0];
  if (!issue) return;
  const path = issue.path.filter((step) => typeof step === 'string');
  if (issue.code !== 'unrecognized_keys')
    throw new VerdureError('USAGE', `${name}: ${path.join('.')} ${issue.message}.`);
  const [key] = issue.keys;
  throw new VerdureError('USAGE', `${name}: ${[...path, key].join('.')} is not a setting. ${suggestionFor(path, key)}`);
}

function checkOauth({ mechanism, username, tokenUrl, tokenFile }: Config['kafka']['sasl']): void {
  if (mechanism !== 'oauthbearer') {
    if (!tokenUrl && !tokenFile) return;
    throw new VerdureError('USAGE', 'A token in kafka.sasl is used only by one mechanism. Set it to oauthbearer.');
  }
  if (tokenFile ? !tokenUrl : tokenUrl && username) return;
  const choices =
    "kafka.sasl.tokenFile, or kafka.sasl.tokenUrl with the client's id and secret as username and password";
  throw new VerdureError('USAGE', `oauthbearer needs one source of tokens. Set either ${choices}.`);
}

function checkCombinations({ tls, kafka, watch, zones }: Config): void {
  const [stray] = zones.file ? [] : Object.keys(zones);
  if (stray)
    throw new VerdureError('USAGE', `zones.${stray} is set, but there are no zones. Set zones.file, or --zones.`);
  checkOauth(kafka.sasl);
  const pairs = {
    'tls.cert and tls.key': [tls.cert, tls.key],
    'kafka.tls.cert and kafka.tls.key': [kafka.tls.cert, kafka.tls.key],
    'kafka.sasl.username and kafka.sasl.password': [kafka.sasl.username, kafka.sasl.password],
  };
  for (const [names, [one, other]] of Object.entries(pairs)) {
    if (!one !== !other) throw new VerdureError('USAGE', `${names} go together. Set both, or neither.`);
  }
  if (watch.folder && kafka.brokers.length > 0) {
    const remedy = 'Leave one out, or send the files to Kafka with verdure publish.';
    throw new VerdureError(
      'USAGE',
      `watch.folder and kafka.brokers are two sources, and a service takes only one. ${remedy}`,
    );
  }
  const topics = Object.values(kafka.topics);
  if (new Set(topics).size < topics.length) throw new VerdureError('USAGE', 'Each of kafka.topics needs its own name.');
}

/** The configuration from a file, then the environment, then flags; a later one wins. Throws `USAGE`. */
export function loadConfig(
  { file, flags = [] }: { file?: string; flags?: Source[] },
  env = process.env,
): { config: Config; ignored: string[] } {
  const path = file ?? env.VERDURE_CONFIG;
  const environment = fromEnvironment(env);
  const sources = [...(path ? [fromFile(path)] : []), ...environment.sources, ...flags];
  sources.forEach(check);
  const config = schema.parse(sources.map(({ values }) => values).reduce(merged, {}));
  checkCombinations(config);
  return { config, ignored: environment.ignored };
}
