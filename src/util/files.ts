import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { hostname } from 'node:os';
import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, messageOf } from '../errors.js';
import { bytesOf } from './bytes.js';

/** Write all of `data`. A single write may stop short, as it does on a disk that is filling up. */
export function writeAt(file: number, data: ArrayBufferView, position: number): void {
  const bytes = bytesOf(data);
  for (let done = 0; done < bytes.length;) done += writeSync(file, bytes, done, bytes.length - done, position + done);
}

/** Fill all of `target`. */
export function readAt<View extends ArrayBufferView>(file: number, target: View, position: number): View {
  const bytes = bytesOf(target);
  for (let done = 0; done < bytes.length;) {
    const count = readSync(file, bytes, done, bytes.length - done, position + done);
    if (count === 0) throw new Error('a scratch file ended early');
    done += count;
  }
  return target;
}

export function withFile<Result>(path: string, flags: string | number, use: (file: number) => Result): Result {
  const file = openSync(path, flags);
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

const CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is larger than this system allows',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'a file stands where a folder is needed',
  EEXIST: 'a file stands where a folder is needed',
  EISDIR: 'a folder stands where a file is needed',
};

/** A file system error in plain words. */
export const causeOf = (error: unknown): string => CAUSES[codeOf(error) ?? ''] ?? messageOf(error);

export const isSystemError = (error: unknown): boolean => error instanceof Error && 'syscall' in error;

const HOST = hostname().replace(/\W/g, '').slice(0, 40);
const WEEK_MS = 7 * 86_400_000;

/** The prefix of each temporary file's name, so that a later run can tell which process made it. */
export const OWNER = `verdure.${HOST}.${process.pid}.`;

/** Whether a temporary file's name is that of a process on this host that has ended. */
export function isAbandoned(name: string): boolean {
  const [program, host, pid] = name.split('.');
  if (program !== 'verdure' || host !== HOST) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Remove what killed runs left in `folder`. Another host's files are removed only after a week. Errors are ignored. */
export async function removeAbandoned(folder: string): Promise<void> {
  const names = await readdir(folder).catch(() => []);
  for (const name of names.filter((entry) => /^verdure\.\w*\.\d+\./.test(entry))) {
    const path = join(folder, name);
    try {
      const stale = !name.startsWith(`verdure.${HOST}.`) && Date.now() - (await stat(path)).mtimeMs > WEEK_MS;
      if (stale || isAbandoned(name)) await rm(path, { recursive: true, force: true });
    } catch {
      // It belongs to another user, or another run removed it first.
    }
  }
}
