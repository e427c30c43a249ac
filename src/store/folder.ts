import { randomUUID } from 'node:crypto';
import { linkSync, renameSync, statSync, unlinkSync } from 'node:fs';
import { open, readdir, rm, rmdir, unlink } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { codeOf, VerdureError } from '../errors.js';
import { concurrently } from '../util/concurrently.js';
import { causeOf, OWNER, removeAbandoned } from '../util/files.js';
import { waitFor } from '../util/waits.js';
import {
  absentAsUndefined,
  digestOf,
  flushFolder,
  inFolderOf,
  isEmpty,
  readWhole,
  replaceIfSame,
  writeDurably,
} from './folder-files.js';
import { withLock } from './folder-lock.js';
import type { Body, Condition, Store, StoredObject } from './store.js';

const STAGING = '.state/tmp';
const NO_HARD_LINKS = ['EPERM', 'ENOTSUP', 'ENOSYS', 'EMLINK'];

class StoredFile implements StoredObject {
  constructor(readonly bytes: Uint8Array) {}

  /** Most reads never ask for it, so it is hashed on demand. */
  get version(): string {
    return digestOf(this.bytes);
  }
}

/** A store in a local folder. Objects are written aside, flushed to disk, and then moved into place. */
export class FolderStore implements Store {
  readonly location: string;
  private readonly staging: string;
  /** The location, ending in a separator. */
  private readonly root: string;
  private tidied?: Promise<void>;

  constructor(folder: string) {
    this.location = resolve(folder);
    this.root = join(this.location, sep);
    this.staging = join(this.location, STAGING);
  }

  get(key: string): Promise<StoredObject | undefined> {
    return this.attempt('read', key, async (path) => {
      const bytes = await readWhole(path);
      return bytes && new StoredFile(bytes);
    });
  }

  getRange(key: string, offset: number, length: number): Promise<Uint8Array | undefined> {
    return this.attempt('read', key, async (path) => {
      const file = await open(path).catch(absentAsUndefined);
      if (!file) return undefined;
      const read = file.read(new Uint8Array(length), 0, length, offset);
      const { buffer, bytesRead } = await read.finally(() => file.close());
      return buffer.subarray(0, bytesRead);
    });
  }

  put(key: string, body: Body, condition?: Condition): Promise<void> {
    return this.attempt('write', key, async (path) => {
      await (this.tidied ??= removeAbandoned(this.staging));
      const staged = this.staging + sep + OWNER + randomUUID();
      try {
        await writeDurably(staged, body);
        if (!condition) inFolderOf(path, () => renameSync(staged, path));
        else if ('ifAbsent' in condition) await this.create(key, staged);
        else await this.replace(key, staged, condition.ifVersion);
      } catch (error) {
        await rm(staged, { force: true }).catch(() => undefined);
        throw error;
      }
    });
  }

  async delete(keys: readonly string[]): Promise<void> {
    await concurrently(keys, 8, (key) => this.attempt('delete', key, (path) => unlink(path).catch(absentAsUndefined)));
    const folders = keys.map((key) => dirname(this.pathOf(key)));
    for (const folder of new Set(folders)) await this.prune(folder);
  }

  list(prefix: string): Promise<string[]> {
    return this.attempt('list', prefix, async (path) => {
      if (!statSync(path, { throwIfNoEntry: false })) return [];
      const keys = (await filesUnder(path)).map((file) => relative(this.location, file).replaceAll(sep, '/'));
      return keys.filter((key) => !key.startsWith(`${STAGING}/`)).sort();
    });
  }

  private async create(key: string, staged: string): Promise<void> {
    const path = this.pathOf(key);
    try {
      inFolderOf(path, () => linkSync(staged, path));
    } catch (error) {
      if (NO_HARD_LINKS.includes(codeOf(error) ?? '')) return this.replace(key, staged, undefined);
      throw codeOf(error) === 'EEXIST' && (await this.get(key)) ? this.conflict(key) : error;
    }
    unlinkSync(staged);
  }

  private async replace(key: string, staged: string, version: string | undefined): Promise<void> {
    const path = this.pathOf(key);
    const commit = (held: string): void => {
      if (!replaceIfSame(held, path, version)) throw this.conflict(key);
    };
    await withLock(digestOf(key), staged, commit).catch((error: unknown) => {
      throw codeOf(error) === 'ENOENT' ? this.conflict(key) : error;
    });
    await flushFolder(dirname(path));
  }

  /** Remove `folder` and its parents while they are empty. */
  private async prune(folder: string): Promise<void> {
    try {
      for (let path = folder; path !== this.location && isEmpty(path); path = dirname(path)) await rmdir(path);
    } catch {
      // Another run has written to it, or removed it.
    }
  }

  private conflict(key: string): VerdureError {
    return new VerdureError('CONFLICT', `${this.pathOf(key)} was written by another run first.`);
  }

  private pathOf(key: string): string {
    if (/(^|\/)\.\.?(\/|$)|^\/|[\\\0]/.test(key)) {
      throw new VerdureError('INPUT', `${JSON.stringify(key)} is not a key inside ${this.location}.`);
    }
    return this.root + key.replaceAll('/', sep);
  }

  private async attempt<Result>(verb: string, key: string, act: (path: string) => Promise<Result>): Promise<Result> {
    try {
      const path = this.pathOf(key);
      return await waitFor({ peer: 'store', what: `${verb} ${path}` }, () => act(path));
    } catch (cause) {
      if (cause instanceof VerdureError) throw cause;
      const message = `Cannot ${verb} ${this.pathOf(key)}: ${causeOf(cause)}. Fix that and run again; nothing is lost.`;
      throw new VerdureError('STORE', message, { cause });
    }
  }
}

async function filesUnder(folder: string): Promise<string[]> {
  const entries = (await readdir(folder, { withFileTypes: true }).catch(absentAsUndefined)) ?? [];
  const found = await concurrently(entries, 4, async (entry) =>
    entry.isDirectory() ? filesUnder(join(folder, entry.name)) : [join(folder, entry.name)],
  );
  return found.flat();
}
