/**
 * The file operations of a folder store. Those that the page cache answers at once are synchronous, since a trip to
 * the thread pool costs several times as much. Whatever waits for the disk, or may be large, is not. Freeing a
 * file's or a folder's blocks may wait for the disk.
 */
import { close, closeSync, fdatasync, fsync, mkdirSync, openSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { copyFile, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../errors.js';
import { writeAt } from '../util/files.js';
import type { Body } from './store.js';

const SMALL_BYTES = 1 << 20;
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

/** False when the folder cannot be listed. */
export function isEmpty(folder: string): boolean {
  try {
    return readdirSync(folder).length === 0;
  } catch {
    return false;
  }
}

/** Call `act`, and make the folder of `path` if it lacks that. Another run may prune it in between, hence the repeats. */
export function inFolderOf<Result>(path: string, act: () => Result): Result {
  for (let tries = 1; ; tries++) {
    try {
      if (tries > 1) mkdirSync(dirname(path), { recursive: true });
      return act();
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' || tries === 6) throw error;
    }
  }
}

/**
 * Give `replace` the content of the file that it may replace, or undefined if there is none. The file stays open
 * meanwhile, so that its blocks are freed by a `close` in the thread pool, and not by the rename.
 */
export function withOldContent(path: string, replace: (content: Uint8Array | undefined) => void): void {
  let file: number;
  try {
    file = openSync(path, 'r');
  } catch (error) {
    return replace(absentAsUndefined(error));
  }
  let content: Uint8Array;
  try {
    content = readFileSync(file);
    // Windows does not replace a file that is open.
    if (process.platform !== 'win32') return replace(content);
  } finally {
    if (process.platform === 'win32') closeSync(file);
    else close(file, () => {});
  }
  replace(content);
}

export async function writeDurably(path: string, body: Body): Promise<void> {
  const isSmall = !('file' in body) && body.length <= SMALL_BYTES;
  if (!isSmall) {
    mkdirSync(dirname(path), { recursive: true });
    await ('file' in body ? copyFile(body.file, path) : writeFile(path, body));
  }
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
