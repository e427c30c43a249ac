import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, REPAIR, VerdureError } from '../errors.js';
import type { Condition, Store, StoredObject } from './store.js';

const MAX_RACES = 40;

export const encodeJson = (value: unknown): Uint8Array => Buffer.from(`${JSON.stringify(value)}\n`);

/** The condition under which a write replaces exactly what was read. */
export const unchangedSince = (read?: { version: string }): Condition =>
  read ? { ifVersion: read.version } : { ifAbsent: true };

const utf8 = new TextDecoder();

/** Undefined when the text is not JSON. */
export function parseJson<Value>(text: Uint8Array | string): Value | undefined {
  try {
    return JSON.parse(typeof text === 'string' ? text : utf8.decode(text)) as Value;
  } catch {
    return undefined;
  }
}

export async function getJson<Value>(
  store: Store,
  key: string,
): Promise<{ value: Value; version: string } | undefined> {
  const object = await store.get(key);
  return object && { value: valueOf<Value>(store, key, object), version: object.version };
}

function valueOf<Value>(store: Store, key: string, { bytes }: StoredObject): Value {
  const value = parseJson<Value>(bytes);
  if (value !== undefined) return value;
  throw new VerdureError('STATE', `${store.location}/${key} is not valid JSON. ${REPAIR}`);
}

/** Read, change and conditionally write a document until no other writer gets between. Undefined means no change. */
export function updateJson<Value>(
  store: Store,
  key: string,
  change: (current: Value | undefined) => Value | undefined,
): Promise<void> {
  return updateObject(store, key, (current) => change(current && valueOf<Value>(store, key, current)));
}

async function updateObject(store: Store, key: string, change: (current?: StoredObject) => unknown): Promise<void> {
  for (let races = 1; ; races++) {
    const current = await store.get(key);
    const next = change(current);
    if (next === undefined) return;
    try {
      return await store.put(key, encodeJson(next), unchangedSince(current));
    } catch (error) {
      if (codeOf(error) !== 'CONFLICT' || races === MAX_RACES) throw error;
      await sleep(Math.random() * 10 * races);
    }
  }
}

/**
 * Write a document made from the manifest of `generation`, unless the stored one is as new.
 * A run that was frozen after its commit would otherwise put old links over new ones.
 */
export function putIfNewer(store: Store, key: string, generation: number, document: object): Promise<void> {
  const generationOf = (object: StoredObject): number =>
    generationAtEnd(object) ?? valueOf<Stamped>(store, key, object)?.['verdure:generation'] ?? 0;
  return updateObject(store, key, (current) =>
    current && generationOf(current) >= generation ? undefined : { ...document, 'verdure:generation': generation },
  );
}

type Stamped = { 'verdure:generation'?: number } | null;

/** `putIfNewer` writes the generation last, so a document that it replaces need not be parsed. */
function generationAtEnd({ bytes }: StoredObject): number | undefined {
  const match = /,"verdure:generation":(\d+)\}\n$/.exec(utf8.decode(bytes.subarray(-40)));
  return match ? Number(match[1]) : undefined;
}

/** Delete a document, unless a manifest after `generation` has written it again. */
export async function deleteIfOlder(store: Store, key: string, generation: number): Promise<void> {
  if (generationOfDocument(await store.get(key)) < generation) await store.delete([key]);
}

/** The generation of the manifest that a document was made from. 0 when it is missing or damaged. */
export function generationOfDocument(object: StoredObject | undefined): number {
  return (object && parseJson<Stamped>(object.bytes)?.['verdure:generation']) ?? 0;
}
