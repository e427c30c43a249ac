import { describe, expect, it } from 'vitest';
import { FolderStore } from '../../src/store/folder.js';
import { getJson, putIfNewer } from '../../src/store/json.js';
import { temporaryFolder } from '../support/environment.js';

/** The document that stands after generation 12 is put over `stored`. */
async function after(stored: string) {
  const store = new FolderStore(temporaryFolder());
  await store.put('a.json', Buffer.from(stored));
  await putIfNewer(store, 'a.json', 12, { by: 'new' });
  return (await getJson<{ by: string }>(store, 'a.json'))?.value.by;
}

describe('putIfNewer', () => {
  it.each([
    ['an older generation', '{"by":"old","verdure:generation":11}\n', 'new'],
    ['the same generation', '{"by":"old","verdure:generation":12}\n', 'old'],
    ['a newer one that another program formatted', '{ "verdure:generation": 112, "by": "old" }', 'old'],
    ['a generation that is not its own', '{"by":"old","inner":{"a":1,"verdure:generation":13}}\n', 'new'],
  ])('compares with %s', async (_, stored, expected) => {
    expect(await after(stored)).toBe(expected);
  });

  it('names a document that was cut short', async () => {
    await expect(after('{"by":"old","verdure:generation":1')).rejects.toThrow(/a.json is not valid JSON/);
  });
});
