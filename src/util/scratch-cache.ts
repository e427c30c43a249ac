import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { codeOf } from '../errors.js';
import { scratchError } from './scratch.js';

const WAIT_MS = 25;
/** A terminated thread cannot release its lock, so the wait needs a limit. */
const MAX_WAIT_MS = 30 * 60_000;

function tryLock(path: string): boolean {
  try {
    mkdirSync(path);
    return true;
  } catch (cause) {
    if (codeOf(cause) === 'EEXIST') return false;
    throw scratchError(cause);
  }
}

/** Return the path of the scratch file for `key`. The first thread to ask creates it with `make`, while others wait. */
export async function cachedScratchFile(scratch: string, key: unknown, make: (path: string) => Promise<unknown>) {
  const lock = join(scratch, createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 32));
  const [path, draft] = [`${lock}.made`, join(lock, 'draft')];
  if (existsSync(path)) return path;
  for (let waited = 0; !tryLock(lock) && waited < MAX_WAIT_MS; waited += WAIT_MS) await setTimeout(WAIT_MS);
  try {
    if (!existsSync(path)) await make(draft).then(() => renameSync(draft, path));
    return path;
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}
