import { existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { removeSpareFolders, withScratch } from '../../src/util/scratch.js';
import { temporaryFolder } from '../support/environment.js';

describe('a scratch folder', () => {
  let parent;
  beforeEach(() => {
    vi.stubEnv('TMPDIR', (parent = temporaryFolder()));
    onTestFinished(() => void vi.unstubAllEnvs());
  });

  const fillings = {
    'a small file': (folder) => writeFileSync(join(folder, 'a'), 'x'),
    'a large file': (folder) => writeFileSync(join(folder, 'a'), Buffer.alloc(2 ** 21)),
    'a folder': (folder) => mkdirSync(join(folder, 'a/b'), { recursive: true }),
  };

  it.each(Object.keys(fillings))('is empty, private and at a new path after one that held %s', async (kind) => {
    const first = await withScratch(async (folder) => (fillings[kind](folder), folder));
    await withScratch(async (folder) => {
      expect([existsSync(first), readdirSync(folder), statSync(folder).mode & 0o777]).toEqual([false, [], 0o700]);
    });
    removeSpareFolders();
    expect(readdirSync(parent)).toEqual([]);
  });

  it('is not used again after a failure', async () => {
    await expect(withScratch(() => Promise.reject(new Error('failed')))).rejects.toThrow('failed');
    expect(readdirSync(parent)).toEqual([]);
  });

  it('is made anew when the spare one has been cleared away', async () => {
    await withScratch(async () => {});
    rmSync(join(parent, readdirSync(parent)[0]), { recursive: true });
    expect(await withScratch(async (folder) => readdirSync(folder))).toEqual([]);
  });
});
