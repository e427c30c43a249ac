/**
 * The file operations of a folder store. Those that the page cache answers at once are synchronous, since a trip to
 * the thread pool costs several times as much. Whatever waits for the disk, or may be large, is not. Freeing a
 * file's or a folder's blocks may wait for the disk.
 */
import { hash } from 'node:crypto';
import {
  close,
  closeSync,
  fdatasync,
  fsync,
  mkdirSync,
  openSync,
  readdirSync,
  readFile,
  readFileSync,
  readSync,
  renameSync,
} from 'node:fs';
import { copyFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../errors.js';
import { writeAt } from '../util/files.js';
import type { Body } from './store.js';

const SMALL_BYTES = 1 << 20;
const flushAll = promisify(fsync);
const flushFile = promisify(fdatasync);
const readRest = promisify(readFile);
/** Small files are read into this, which spares asking for their size. */
const room = Buffer.allocUnsafeSlow(SMALL_BYTES);

export function absentAsUndefined(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
  return undefined;
}

function openIfThere(path: string): number | undefined {
  try {
    return openSync(path, 'r');
  } catch (error) {
    return absentAsUndefined(error);
  }
}

/** The file's next `SMALL_BYTES`, or fewer at its end. They are valid until the next call. */
function readSome(file: number): Buffer {
  let size = 0;
  for (let count = 1; count > 0 && size < SMALL_BYTES; size += count) {
    count = readSync(file, room, size, SMALL_BYTES - size, null);
  }
  return room.subarray(0, size);
}

/** Undefined when there is no such file. */
export async function readWhole(path: string): Promise<Uint8Array | undefined> {
  const file = openIfThere(path);
  if (file === undefined) return undefined;
  try {
    const start = Buffer.from(readSome(file));
    return start.length < SMALL_BYTES ? start : Buffer.concat([start, await readRest(file)]);
  } finally {
    closeSync(file);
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

export const digestOf = (data: Uint8Array | string): string => hash('sha1', data);

function digestOfFile(file: number): string {
  const start = readSome(file);
  return digestOf(start.length < SMALL_BYTES ? start : Buffer.concat([start, readFileSync(file)]));
}

/**
 * Rename `source` to `path` if the file there has `digest`, or with no digest, if there is none. Returns whether it did.
 * The old file stays open meanwhile, so that its blocks are freed by a `close` in the thread pool, and not by the rename.
 */
export function replaceIfSame(source: string, path: string, digest: string | undefined): boolean {
  let old = openIfThere(path);
  try {
    if ((old === undefined ? undefined : digestOfFile(old)) !== digest) return false;
    // Windows does not replace a file that is open.
    if (old !== undefined && process.platform === 'win32') old = void closeSync(old);
    inFolderOf(path, () => renameSync(source, path));
    return true;
  } finally {
    if (old !== undefined) close(old, () => {});
  }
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
