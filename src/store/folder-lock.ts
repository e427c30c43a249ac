import { mkdirSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../errors.js';
import { isAbandoned } from '../util/files.js';

/** A lock is held for one read and one rename, so a holder this slow is frozen or gone. */
const PATIENCE_MS = 3000;
const TAKEN = ['ENOTEMPTY', 'EEXIST', ...(process.platform === 'win32' ? ['EPERM'] : [])];

/**
 * Move the file `staged` into the lock folder once no other file is in it, and call `commit`, which must move it on
 * from the path that it is given.
 *
 * The lock is the holder's own new content. Breaking a lock deletes that file, so a holder that was only frozen
 * fails with ENOENT when it renames the file into place, and cannot overwrite what was written meanwhile.
 */
export async function withLock(lock: string, staged: string, commit: (held: string) => Promise<void>): Promise<void> {
  const name = basename(staged);
  const claim = `${staged}.claim`;
  mkdirSync(claim);
  try {
    renameSync(staged, join(claim, name));
    await acquire(claim, lock);
  } catch (error) {
    rmSync(claim, { recursive: true, force: true });
    throw error;
  }
  try {
    await commit(join(lock, name));
  } catch (error) {
    release(lock, name);
    throw error;
  }
  release(lock);
}

async function acquire(claim: string, lock: string): Promise<void> {
  let watched: { holder?: string; since: number } = { since: 0 };
  for (;;) {
    try {
      return renameSync(claim, lock);
    } catch (error) {
      if (!TAKEN.includes(codeOf(error) ?? '')) throw error;
    }
    const holder = (await readdir(lock).catch(() => [])).at(0);
    if (holder !== watched.holder) watched = { holder, since: performance.now() };
    const broken = !holder || isAbandoned(holder) || performance.now() - watched.since > PATIENCE_MS;
    if (broken) release(lock, holder);
    else await sleep(2);
  }
}

function release(lock: string, holder?: string): void {
  if (holder) rmSync(join(lock, holder), { force: true });
  try {
    rmdirSync(lock);
  } catch {
    // This fails, as it should, when the next holder has already moved in.
  }
}
