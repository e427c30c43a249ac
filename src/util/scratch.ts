import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { VerdureError } from '../errors.js';
import { causeOf, OWNER, removeAbandoned } from './files.js';

const inUse = new Set<string>();
let tidied: Promise<void> | undefined;

/** Remove what killed runs left, and register a clean-up in case this process exits early. */
function tidy(): Promise<void> {
  process.once('exit', () =>
    inUse.forEach((folder) => rmSync(folder, { recursive: true, force: true, maxRetries: 3 })),
  );
  return removeAbandoned(tmpdir());
}

/** Tiles, layers and dates are read from folder names too, so a random name must use letters that spell none. */
export const meaninglessName = (): string => Array.from(randomBytes(16), (byte) => 'fjkuwxyz'[byte % 8]).join('');

export function scratchError(cause: unknown): VerdureError {
  const message = `Cannot use scratch space in ${tmpdir()}: ${causeOf(cause)}. Make room there, or set TMPDIR.`;
  return new VerdureError('STORE', message, { cause });
}

/** Call `use` with an empty temporary folder, and remove the folder afterwards. */
export async function withScratch<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
  await (tidied ??= tidy());
  const folder = join(tmpdir(), OWNER + meaninglessName());
  await mkdir(folder, { mode: 0o700 }).catch((error: unknown) => {
    throw scratchError(error);
  });
  inUse.add(folder);
  try {
    return await use(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
    inUse.delete(folder);
  }
}
