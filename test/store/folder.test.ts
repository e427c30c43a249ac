import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { withLock } from '../../src/store/folder-lock.js';
import { FolderStore } from '../../src/store/folder.js';
import { getJson } from '../../src/store/json.js';
import { OWNER } from '../../src/util/files.js';
import { run } from '../support/cli.js';
import { ROOT, temporaryFolder } from '../support/environment.js';
import { storeContract } from '../support/store-contract.js';

describe('a folder store', () => {
  storeContract(() => new FolderStore(temporaryFolder()));

  it.each(['../outside', 'a/../../outside', '/absolute', 'a\\b'])('refuses the key %s', async (key) => {
    const store = new FolderStore(join(temporaryFolder(), 'store'));
    await expect(store.put(key, Buffer.from('x'))).rejects.toMatchObject({ code: 'INPUT' });
  });

  it('loses no update when three processes count in one document', async () => {
    const folder = temporaryFolder();
    const counter = `
      const { FolderStore } = await import('#dist/store/folder.js');
      const { updateJson } = await import('#dist/store/json.js');
      const store = new FolderStore(process.argv[1]);
      for (let step = 0; step < 100; step++) await updateJson(store, 'count', (count = 0) => count + 1);`;
    const count = () => run(process.execPath, ['--input-type=module', '-e', counter, folder], { cwd: ROOT });
    await Promise.all([count(), count(), count()]);
    expect((await getJson(new FolderStore(folder), 'count')).value).toBe(300);
  });

  it('removes what a dead process staged, and keeps what a live one did', async () => {
    const folder = temporaryFolder();
    const staging = join(folder, '.state/tmp');
    mkdirSync(staging, { recursive: true });
    const dead = OWNER.replace(`.${process.pid}.`, `.${spawnSync('true').pid}.`);
    for (const owner of [dead, OWNER]) writeFileSync(join(staging, `${owner}x`), '');
    await new FolderStore(folder).put('k', Buffer.from('x'));
    expect(readdirSync(staging)).toEqual([`${OWNER}x`]);
  });

  it('takes the lock from a frozen holder, who then cannot write', async () => {
    const folder = temporaryFolder();
    const [slow, quick, target] = ['slow', 'quick', 'target'].map((name) => join(folder, name));
    for (const file of [slow, quick]) writeFileSync(file, file);
    let frozen;
    await withLock('k', slow, (held) => (frozen = held));
    const began = performance.now();
    await withLock('k', quick, (held) => renameSync(held, target));
    expect(performance.now() - began).toBeGreaterThan(3000);
    expect(() => renameSync(frozen, target)).toThrow('ENOENT');
    expect([readdirSync(folder), readFileSync(target, 'utf8')]).toEqual([['target'], quick]);
  });

  it.each([0, 2 ** 20 - 1, 2 ** 20, 2 ** 21 + 1])('reads and replaces an object of %i bytes', async (size) => {
    const store = new FolderStore(temporaryFolder());
    const bytes = randomBytes(size);
    await store.put('k', bytes);
    const read = await store.get('k');
    await store.put('k', Buffer.concat([bytes, Buffer.from('x')]), { ifVersion: read.version });
    await expect(store.put('k', bytes, { ifVersion: read.version })).rejects.toMatchObject({ code: 'CONFLICT' });
    expect(bytes.equals(read.bytes)).toBe(true);
  });

  it('leaves no file and no empty folder after a lost race and a delete', async () => {
    const folder = temporaryFolder();
    const store = new FolderStore(folder);
    await store.put('a/b/k', Buffer.from('x'));
    await expect(store.put('a/b/k', Buffer.from('y'), { ifVersion: 'old' })).rejects.toMatchObject({
      code: 'CONFLICT',
    });
    await store.delete(['a/b/k']);
    expect(readdirSync(folder, { recursive: true }).sort()).toEqual(['.state', join('.state', 'tmp')]);
  });
});
