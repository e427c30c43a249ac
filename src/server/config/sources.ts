import { readFileSync } from 'node:fs';
import { LineCounter, parseDocument } from 'yaml';
import { VerdureError } from '../../errors.js';
import { decodeText } from '../../util/decode-text.js';
import { causeOf } from '../../util/files.js';
import { KEYS } from './schema.js';

export type Tree = { [key: string]: unknown };

/** Values from one file, variable or flag, and its name for error messages. */
export interface Source {
  name: string;
  values: Tree;
}

const PREFIX = 'VERDURE_';
/** `VERDURE_` variables that are not settings of the service. */
const OTHER_VARIABLES = ['CONFIG', 'DEBUG', 'DATA', 'STACK'];

export const isTree = (value: unknown): value is Tree =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const variableFor = (key: string): string => PREFIX + key.replace(/\.|(?=[A-Z])/g, '_').toUpperCase();

/** `kafka.group` and `a` make `{ kafka: { group: 'a' } }`. */
export function fromKey(name: string, key: string, value: unknown): Source {
  return { name, values: key.split('.').reduceRight((inner, step) => ({ [step]: inner }), value) as Tree };
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}

/** The known name of which `given` is most likely a typo. */
export function nearest(given: string, known: readonly string[]): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[_-]/g, '');
  const scored = known.map((name) => ({ name, distance: editDistance(plain(given), plain(name)) }));
  const [best] = scored.sort((a, b) => a.distance - b.distance);
  return best && best.distance <= 2 ? best.name : undefined;
}

export function readSettingFile(path: string, setting: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    const why = (cause as NodeJS.ErrnoException).code === 'ENOENT' ? 'there is no such file' : causeOf(cause);
    throw new VerdureError('USAGE', `Cannot read ${path}: ${why}. Check ${setting}.`, { cause });
  }
}

/** Reads YAML or JSON. Scalars stay text, so that a password `007` or a tile `1e3` keeps its spelling. */
export function fromFile(path: string): Source {
  const lineCounter = new LineCounter();
  const text = decodeText(readSettingFile(path, '--config'));
  // `prettyErrors` would quote the line, which may hold a password.
  const document = parseDocument(text, { schema: 'failsafe', customTags: ['null'], prettyErrors: false, lineCounter });
  const [problem] = document.errors;
  if (problem) {
    const cause = problem.code.toLowerCase().replaceAll('_', ' ');
    throw new VerdureError(
      'USAGE',
      `${path} is not valid YAML at line ${lineCounter.linePos(problem.pos[0]).line}: ${cause}.`,
    );
  }
  let values: unknown;
  try {
    values = document.toJS() ?? {};
  } catch {
    throw new VerdureError(
      'USAGE',
      `${path} is not valid YAML: an alias has no anchor. Quote text that starts with "*".`,
    );
  }
  if (!isTree(values)) throw new VerdureError('USAGE', `${path} must hold keys and values, such as "store: out".`);
  return { name: path, values };
}

/**
 * Reads the `VERDURE_` variables, and throws `USAGE` for a likely typo. Other unknown names are only returned in
 * `ignored`, because Kubernetes adds some for a Service named "verdure".
 */
export function fromEnvironment(env: NodeJS.ProcessEnv): { sources: Source[]; ignored: string[] } {
  const keys = new Map(KEYS.map((key) => [variableFor(key), key]));
  const names = Object.keys(env).filter(
    (name) => name.startsWith(PREFIX) && !OTHER_VARIABLES.includes(name.slice(PREFIX.length)),
  );
  for (const name of names) {
    const [, webhook, key] = /^VERDURE_WEBHOOKS_(\w+)_(URL|SECRET)$/.exec(name) ?? [];
    if (webhook) keys.set(name, `webhooks.${webhook.replaceAll('_', '-')}.${key}`.toLowerCase());
  }
  const ignored = names.filter((name) => !keys.has(name));
  for (const name of ignored.filter((other) => !env[other]?.startsWith('tcp://'))) {
    const meant = nearest(name, [...keys.keys()]);
    if (meant) throw new VerdureError('USAGE', `${name} is not a setting. Did you mean ${meant}?`);
  }
  const sources = names.flatMap((name) => (keys.has(name) ? [fromKey(name, keys.get(name)!, env[name])] : []));
  return { sources, ignored };
}
