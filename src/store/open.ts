import { stat } from 'node:fs/promises';
import { VerdureError } from '../errors.js';
import { FolderStore } from './folder.js';
import type { Store } from './store.js';

/**
 * Open a store. Nothing is created until something is written.
 *
 * @param location A folder's path, or `s3://bucket/prefix`. S3 is set up by the usual AWS variables.
 * @example
 * const store = await openStore('s3://ndvi/tiles');
 * const catalog = await store.get('catalog.json');
 */
export async function openStore(location: string): Promise<Store> {
  if (location.startsWith('s3://')) return new (await import('./s3.js')).S3Store(location);
  if (location === '' || /^\w{2,}:\/\//.test(location)) {
    throw new VerdureError('USAGE', `"${location}" is not a store. Give a folder's path, or s3://bucket/prefix.`);
  }
  if ((await stat(location).catch(() => undefined))?.isDirectory() === false) {
    throw new VerdureError('USAGE', `${location} is a file, but a store is a folder. Give a folder's path.`);
  }
  return new FolderStore(location);
}
