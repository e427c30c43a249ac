import { readdirSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isAbandoned } from '../util/files.js';

/** A lock is held for one read and one rename, so a holder this slow is frozen or gone. */
const PATIENCE_MS = 3000;

/**
 * Call `commit` while no other file in the folder of `staged` holds the lock `name`. It must move the file on from the
 * path that it is given.
 *
 * A writer adds the lock's name to its file's, and then lists the folder. Of two that do so, at least the later one
 * sees the other, and steps back. So the lock is the holder's own new content, and needs no file or folder of its own.
 * Breaking a lock deletes that file, so a holder that was only frozen fails with ENOENT when it renames the file into
 * place, and cannot overwrite what was written meanwhile.
 */
export async function withLock(name: string, staged: string, commit: (held: string) => void): Promise<void> {
  const [folder, suffix] = [dirname(staged), `.lock-${name}`];
  const own = basename(staged) + suffix;
  const held = staged + suffix;
  let firstSeen = new Map<string, number>();
  for (;;) {
    renameSync(staged, held);
    let rivals: string[];
    try {
      rivals = readdirSync(folder).filter((entry) => entry.endsWith(suffix) && entry !== own);
      if (rivals.length === 0) return commit(held);
      renameSync(held, staged);
    } catch (error) {
      rmSync(held, { force: true });
      throw error;
    }
    const now = performance.now();
    firstSeen = new Map(rivals.map((rival) => [rival, firstSeen.get(rival) ?? now]));
    for (const [rival, since] of firstSeen) {
      if (isAbandoned(rival) || now - since > PATIENCE_MS) rmSync(join(folder, rival), { force: true });
    }
    await sleep(1 + 4 * Math.random());
  }
}
