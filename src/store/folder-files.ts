/**
 * The file operations of a folder store. Those that the page cache answers at once are synchronous, since a trip to
 * the thread pool costs several times as much. Whatever waits for the disk, or may be large, is not.
 */
import { closeSync, existsSync, fdatasync, fsync, mkdirSync, openSync, readFileSync, statSync } from 'node:fs';
import { copyFile, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../errors.js';
import { writeAt } from '../util/files.js';
import type { Body } from './store.js';

const SMALL_BYTES = 1 << 18;
const flushAll = promisify(fsync);
const flushFile = promisify(fdatasync);

export function absentAsUndefined(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
  return undefined;
}

/** Undefined when there is no such file. */
export async function readWhole(path: string): Promise<Uint8Array | undefined> {
  try {
    const size = statSync(path, { throwIfNoEntry: false })?.size;
    if (size === undefined) return undefined;
    return size <= SMALL_BYTES ? readFileSync(path) : await readFile(path);
  } catch (error) {
    return absentAsUndefined(error);
  }
}

/** Make the folder of `path`, then `act`. Another run may prune it in between, hence the repeats. */
export function inFolderOf<Result>(path: string, act: () => Result): Result {
  for (let tries = 1; ; tries++) {
    try {
      if (!existsSync(dirname(path))) mkdirSync(dirname(path), { recursive: true });
      return act();
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' || tries === 5) throw error;
    }
  }
}

export async function writeDurably(path: string, body: Body): Promise<void> {
  const isSmall = !('file' in body) && body.length <= SMALL_BYTES;
  if (!isSmall) await inFolderOf(path, () => ('file' in body ? copyFile(body.file, path) : writeFile(path, body)));
  const file = inFolderOf(path, () => openSync(path, isSmall ? 'w' : 'r+'));
  try {
    if (isSmall) writeAt(file, body, 0);
    await flushFile(file);
  } finally {
    closeSync(file);
  }
}

/** Make a rename outlast a power cut. Windows and some network disks cannot flush a folder. */
export async function flushFolder(path: string): Promise<void> {
  let folder: number | undefined;
  try {
    await flushAll((folder = openSync(path, 'r')));
  } catch {
    // The rename stands all the same.
  } finally {
    if (folder !== undefined) closeSync(folder);
  }
}
