/** Keeps each granule's fetched windows until its scene is committed, so that a run that is killed loses none. */
import { mkdir, readdir, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { codeOf, VerdureError } from '../../errors.js';
import { isSystemError, OWNER, removeAbandoned } from '../../util/files.js';
import { meaninglessName } from '../../util/scratch.js';
import { digestOf } from '../../window/digest.js';
import type { FetchedImage } from './fetch-granule.js';
import { cacheError } from './remote-file.js';

/** Raised when the form of an entry changes. */
const ENTRY_VERSION = 1;
const INDEX = 'images';
const ENTRY_NAME = /^window-[\da-f]+-[\da-f]+$/;
/** An older entry is fetched again, in case its provider has mended the file. At twice this age, no run is reading it. */
const MAX_AGE_MS = 14 * 86_400_000;

type Index = { image: FetchedImage; bytes: number }[];

const ageOf = async (path: string): Promise<number> => Date.now() - (await stat(path)).mtimeMs;
const remove = (path: string): Promise<void> => rm(path, { recursive: true, force: true });

async function makeFolder(stated?: string): Promise<string> {
  const make = (path: string) => mkdir(path, { recursive: true, mode: 0o700 }).then(() => realpath(path));
  if (stated) {
    return make(stated).catch((cause: unknown) => {
      throw new VerdureError('USAGE', cacheError(stated, cause).message, { cause });
    });
  }
  // A container may have no home to write to. This process's temporary folder is removed by a later one.
  const [usual, fallback] = [
    join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'verdure/windows'),
    join(tmpdir(), `${OWNER}windows`),
  ];
  return make(usual).catch(() => make(fallback));
}

/** An entry is a folder with a granule's images. It appears whole, by a rename. */
export class WindowCache {
  private constructor(
    readonly folder: string,
    private readonly scope: string,
  ) {}

  /**
   * Open a cache, and delete its old entries. Runs share entries only if they have the same `scope`,
   * so that one store's commit deletes nothing that another's run is reading.
   */
  static async open(stated: string | undefined, scope: string): Promise<WindowCache> {
    const folder = await makeFolder(stated);
    await removeAbandoned(folder);
    for (const name of (await readdir(folder)).filter((entry) => ENTRY_NAME.test(entry))) {
      if ((await ageOf(join(folder, name)).catch(() => 0)) > 2 * MAX_AGE_MS) await remove(join(folder, name));
    }
    return new WindowCache(folder, scope);
  }

  /** The images kept under `key`. If there are none, `fetch` writes them into the folder that it is given. */
  async obtain(key: string, fetch: (folder: string) => Promise<FetchedImage[]>): Promise<FetchedImage[]> {
    const entry = this.pathOf(key);
    const kept = await this.read(entry);
    if (kept) return kept;
    const draft = join(this.folder, OWNER + meaninglessName());
    try {
      await mkdir(draft, { recursive: true });
      const index: Index = [];
      for (const image of await fetch(draft)) index.push({ image, bytes: (await stat(image.path)).size });
      await writeFile(join(draft, INDEX), serialize(index));
      if (!(await this.read(entry))) await remove(entry).then(() => rename(draft, entry));
      return index.map(({ image }) => ({ ...image, path: join(entry, basename(image.path)) }));
    } catch (cause) {
      // Another run put the same entry there first.
      const other = codeOf(cause) === 'ENOTEMPTY' && (await this.read(entry));
      if (other) return other;
      throw isSystemError(cause) ? cacheError(this.folder, cause) : cause;
    } finally {
      await remove(draft);
    }
  }

  async drop(keys: readonly string[]): Promise<void> {
    const present = new Set(await readdir(this.folder).catch(() => []));
    for (const key of keys) if (present.has(basename(this.pathOf(key)))) await remove(this.pathOf(key));
  }

  private pathOf(key: string): string {
    return join(this.folder, `window-${digestOf(ENTRY_VERSION, this.scope)}-${key}`);
  }

  /** Undefined if the entry is absent, old, or damaged, as by a power cut. */
  private async read(entry: string): Promise<FetchedImage[] | undefined> {
    try {
      if ((await ageOf(entry)) > MAX_AGE_MS) return undefined;
      const images: FetchedImage[] = [];
      for (const { image, bytes } of deserialize(await readFile(join(entry, INDEX))) as Index) {
        const path = join(entry, basename(image.path));
        if ((await stat(path)).size !== bytes) return undefined;
        images.push({ ...image, path });
      }
      return images;
    } catch {
      return undefined;
    }
  }
}
