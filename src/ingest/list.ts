import { existsSync, lstatSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { VerdureError } from '../errors.js';
import { unreadable } from '../raster/geotiff/faults.js';
import { resolveAllowedPath } from './access.js';
import type { DiscoverOptions, Notes } from './options.js';

export interface InputFile {
  /** The path as the user knows it. Dates, layers and products are inferred from this one. */
  label: string;
  /** The real path, with every link resolved. */
  path: string;
}

const MAX_FILES = 200_000;
const SYSTEM_NAMES = /^(\.|__MACOSX$|@eaDir$|lost\+found$|\$RECYCLE\.BIN$|System Volume Information$)/;

/** Compares names as people number them, so that 2 comes before 10. */
export function inNaturalOrder(a: string, b: string): number {
  const [left, right] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(20, '0')));
  return left < right ? -1 : left > right ? 1 : 0;
}

/** Whether `path` is one of a store's tiles, or its catalogue. The store's folder may hold inputs too. */
function isPublished(path: string): boolean {
  const name = basename(path);
  return existsSync(join(dirname(path), '.state', 'tiles', name === 'catalog.json' ? '' : name));
}

const inStore = (path: string): boolean => [path, dirname(path), dirname(dirname(path))].some(isPublished);

async function expand(input: string, options: DiscoverOptions): Promise<string[]> {
  if (/^[a-z][a-z\d]+:\/\//i.test(input)) {
    throw new VerdureError('INPUT', `${input} is an address, but inputs are local files. Download it first.`);
  }
  if (!/[*?[{]/.test(input) || existsSync(input)) return [input];
  await resolveAllowedPath(dirname(input.replace(/[*?[{].*/s, '_')), options);
  const { glob } = await import('tinyglobby');
  const pattern = process.platform === 'win32' ? input.replaceAll('\\', '/') : input;
  const found = await glob(pattern, { onlyFiles: false, expandDirectories: false, absolute: pattern.startsWith('/') });
  if (found.length === 0) throw new VerdureError('INPUT', `No file matches ${input}. Check the pattern.`);
  return found.filter((path) => !inStore(resolve(path)));
}

function listFolder(folder: string, label: string): string[] {
  try {
    return readdirSync(folder).filter((name) => !SYSTEM_NAMES.test(name));
  } catch (cause) {
    throw unreadable(label, cause);
  }
}

/** Every file that the inputs name, once each, in natural order. Hidden files and Verdure's own stores are left out. */
export async function listFiles(inputs: readonly string[], options: DiscoverOptions, notes: Notes) {
  const files: InputFile[] = [];
  const seen = new Set<string>();
  const stores: string[] = [];

  async function visit(label: string, named: boolean): Promise<void> {
    if (!named && !existsSync(label) && lstatSync(label, { throwIfNoEntry: false })) {
      notes.skipped.push({ path: label, reason: 'a link to nothing' });
      return void notes.warnings.push(`${label} is a link to nothing, and was left out.`);
    }
    const path = await resolveAllowedPath(label, options);
    if (seen.has(path)) return;
    if (seen.add(path).size > MAX_FILES) {
      throw new VerdureError('INPUT', `${inputs[0]} holds over ${MAX_FILES} files. Give the folders of the scenes.`);
    }
    const stats = statSync(path);
    if (stats.isFile()) files.push({ label, path });
    else if (stats.isDirectory()) await visitFolder(label, path);
    else notes.skipped.push({ path: label, reason: 'not a regular file' });
  }

  async function visitFolder(label: string, path: string): Promise<void> {
    const isStore = existsSync(join(path, '.state'));
    if (isStore) stores.push(label);
    for (const name of listFolder(path, label)) {
      if (!isStore || !isPublished(join(path, name))) await visit(join(label, name), false);
    }
  }

  for (const input of inputs) for (const label of await expand(input, options)) await visit(label, true);
  if (files.length === 0 && stores.length > 0) {
    const advice = 'Give the scenes that it was made from, or a stack from verdure export.';
    throw new VerdureError('INPUT', `${stores[0]} is a Verdure store, which holds results. ${advice}`);
  }
  return files.sort((a, b) => inNaturalOrder(a.label, b.label));
}
