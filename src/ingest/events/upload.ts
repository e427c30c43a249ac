import { createHash } from 'node:crypto';
import { createReadStream, realpathSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import type { CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import type { Store } from '../../store/store.js';
import { concurrently } from '../../util/concurrently.js';
import { withScratch } from '../../util/scratch.js';
import { isFile } from '../access.js';
import { discover } from '../discovery/discover.js';
import { isInside } from '../remote/roots.js';
import { optionsOf } from './composite-event.js';

/** Add to an event's files the headers, metadata files and VRT sources that are opened when they are read. */
export async function withSidecars(event: CompositeEvent): Promise<CompositeEvent> {
  const { files, datesFile } = event;
  const opened = new Set<string>();
  await withScratch((scratch) => {
    const allowPath = (path: string): boolean => isInside(scratch, path) || !!opened.add(path);
    return discover(files, { ...optionsOf(event), dates: datesFile || undefined, scratch, allowPath });
  });
  for (const path of [...files, datesFile]) if (path) opened.delete(realpathSync.native(path));
  return { ...event, files: [...files, ...[...opened].filter(isFile)] };
}

/**
 * Copy an event's files to `target`, and return the event that names the copies. They go under a digest of their
 * content, so a later upload never changes what an earlier event refers to.
 */
export async function upload(event: CompositeEvent, target: Store): Promise<CompositeEvent> {
  const paths = [...event.files, ...(event.datesFile ? [event.datesFile] : [])];
  // Keep the name of their common folder too, since it may give their layer or product.
  let shared = dirname(paths[0]);
  while (shared !== dirname(shared) && !paths.every((path) => isInside(shared, path))) shared = dirname(shared);
  const prefix = `${event.tile}/${await hashFiles(paths)}`;
  const copies = await concurrently(paths, 4, async (file) => {
    const key = `${prefix}/${relative(dirname(shared), file).replaceAll(sep, '/')}`;
    if (!(await target.getRange(key, 0, 1))) await target.put(key, { file });
    return `${target.location}/${key}`;
  });
  return { ...event, files: copies.slice(0, event.files.length), datesFile: copies.at(event.files.length) ?? '' };
}

/** Hash the files' content. The result has only letters, since digits in a folder's name could be read as a date. */
async function hashFiles(paths: string[]): Promise<string> {
  const hash = createHash('sha256');
  for (const path of paths) for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
  return hash
    .digest('hex')
    .slice(0, 16)
    .replace(/\d/g, (digit) => 'ghjkpqtwxz'[Number(digit)]);
}
