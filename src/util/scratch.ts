import { randomInt } from 'node:crypto';
import { existsSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync, unlinkSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { VerdureError } from '../errors.js';
import { causeOf, OWNER, removeAbandoned } from './files.js';

/** A folder with more in it is removed in the thread pool, since emptying it could hold up the event loop. */
const QUICK = { files: 16, bytes: 2 ** 20 };
const SPARE_MS = 1000;

const inUse = new Set<string>();
/** Emptied folders, for use within `SPARE_MS`. Making and removing a folder costs many times as much as renaming one. */
const spares: string[] = [];
let idle: NodeJS.Timeout | undefined;
let tidied: Promise<void> | undefined;

/** Remove what killed runs left, and register a clean-up in case this process exits early. */
function tidy(): Promise<void> {
  process.once('exit', () =>
    [...inUse, ...spares].forEach((folder) => rmSync(folder, { recursive: true, force: true, maxRetries: 3 })),
  );
  return removeAbandoned(tmpdir());
}

/** Tiles, layers and dates are read from folder names too, so a random name must use letters that spell none. */
export const meaninglessName = (): string => Array.from({ length: 16 }, () => 'fjkuwxyz'[randomInt(8)]).join('');

export function scratchError(cause: unknown): VerdureError {
  const message = `Cannot use scratch space in ${tmpdir()}: ${causeOf(cause)}. Make room there, or set TMPDIR.`;
  return new VerdureError('STORE', message, { cause });
}

const newPath = (): string => join(tmpdir(), OWNER + meaninglessName());

/** Call `use` with an empty temporary folder. Afterwards that path is gone, and it is never given out again. */
export async function withScratch<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
  await (tidied ??= tidy());
  const folder = takeFolder();
  inUse.add(folder);
  let isKept = false;
  try {
    const result = await use(folder);
    // Not after a failure, when work that was broken off may still be writing.
    isKept = keepAsSpare(folder);
    return result;
  } finally {
    if (!isKept) await rm(folder, { recursive: true, force: true });
    inUse.delete(folder);
  }
}

export function removeSpareFolders(): void {
  for (const folder of spares.splice(0)) {
    try {
      rmSync(folder, { recursive: true });
    } catch {
      // It is gone already, or a later run will remove it as abandoned.
    }
  }
}

function takeFolder(): string {
  const [spare, folder] = [spares.at(-1), newPath()];
  // TMPDIR may have changed, or been cleared.
  if (spare && dirname(spare) === dirname(folder) && existsSync(spare)) return spares.pop()!;
  try {
    mkdirSync(folder, { mode: 0o700 });
  } catch (error) {
    throw scratchError(error);
  }
  return folder;
}

/** Empty and rename a folder that holds only a few small files. Returns whether it did. */
function keepAsSpare(folder: string): boolean {
  const spare = newPath();
  try {
    const paths = readdirSync(folder).map((name) => join(folder, name));
    if (paths.length > QUICK.files || paths.some((path) => lstatSync(path).size > QUICK.bytes)) return false;
    for (const path of paths) unlinkSync(path);
    renameSync(folder, spare);
  } catch {
    return false;
  }
  spares.push(spare);
  (idle ??= setTimeout(removeSpareFolders, SPARE_MS).unref()).refresh();
  return true;
}
