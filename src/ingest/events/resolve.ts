import { stat } from 'node:fs/promises';
import { codeOf, VerdureError } from '../../errors.js';
import type { CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { causeOf } from '../../util/files.js';
import { outsideCall } from '../../util/outside-call.js';
import { withScratch } from '../../util/scratch.js';
import type { Delivery } from '../../window/delivery.js';
import { discover, type DiscoverOptions, type Discovery } from '../discovery/discover.js';
import { Downloader } from '../remote/download.js';
import type { Roots } from '../remote/roots.js';
import { optionsOf } from './composite-event.js';

/** Limits on what an event can make the service read. */
export interface InputLimits {
  roots: Roots;
  /** Maximum total size of one event's remote files. */
  downloadMegabytes: number;
  /** Maximum size of one scene. */
  megapixels: number;
}

export type DiscoveryHandler = (found: Discovery) => Promise<void>;

/** How a caller steers the reading of one event. */
export interface Reading {
  /** Breaks off the fetching of files. */
  signal?: AbortSignal;
  /** Runs all that follows the fetching, so that the caller can limit that work without waiting on slow sources. */
  afterFetch?: (work: () => Promise<void>) => Promise<void>;
}

/** An event's files could not be fetched, for a reason that may pass. */
export class SourceError extends VerdureError {
  constructor(cause: VerdureError) {
    super('STORE', cause.message, { cause });
  }
}

const PERMANENT_ERRORS = ['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG', 'EACCES'];

export function withEventScenes(
  event: CompositeEvent,
  limits: InputLimits,
  handle: DiscoveryHandler,
  reading?: Reading,
): Promise<void> {
  return withScenes(event.files, { ...optionsOf(event), dates: event.datesFile || undefined }, limits, handle, reading);
}

/** Fetch the files in `references`, discover their scenes and call `handle`. The files stay readable until it ends. */
export function withScenes(
  references: string[],
  options: DiscoverOptions,
  limits: InputLimits,
  handle: DiscoveryHandler,
  { signal, afterFetch = (work) => work() }: Reading = {},
): Promise<void> {
  const { roots } = limits;
  return withScratch(async (scratch) => {
    const downloader = new Downloader(scratch, limits.downloadMegabytes * 2 ** 20, signal);
    const fetchAdmitted = (reference: string): Promise<string> => {
      const { kind, location } = roots.admit(reference);
      if (kind === 'path') return checkLocal(location, roots, signal);
      return kind === 's3' ? downloader.fromS3(location) : downloader.fromWeb(location, (url) => roots.admit(url));
    };
    const fetchFile = (reference: string): Promise<string> => fetchAdmitted(reference).catch(blameSource);
    const dates = options.dates && (await fetchFile(options.dates));
    const files: string[] = [];
    for (const reference of new Set(references)) files.push(await fetchFile(reference));

    const read = async (): Promise<void> => {
      const allowPath = (path: string): boolean => downloader.holds(path) || roots.allowsPath(path);
      const found = await discover(files, { ...options, dates, scratch, allowPath });
      for (const tile of found.tiles) checkSize(tile, limits.megapixels);
      await handle(downloader.relabel(found));
    };
    await afterFetch(() => downloader.naming(read));
  });
}

/** A full disk is this machine's fault, and not the source's. */
export function blameSource(error: unknown): never {
  const isOutage = error instanceof VerdureError && error.code === 'STORE' && codeOf(error.cause) !== 'ENOSPC';
  throw isOutage ? new SourceError(error) : error;
}

export function checkSize({ grid: { width, height }, scenes }: Delivery, megapixels: number): void {
  if (width * height <= megapixels * 1e6) return;
  const cause = `${scenes[0].label} is ${width} x ${height}, over ${megapixels} megapixels.`;
  throw new VerdureError('INPUT', `${cause} Cut it into tiles, or raise limits.megapixels.`);
}

async function checkLocal(path: string, roots: Roots, signal?: AbortSignal): Promise<string> {
  // Give the same error for a missing file and a link that leaves the roots, so it does not reveal what exists outside.
  const unreachable = `${path} does not exist, or is a link that leaves the roots. Check its name, and "roots".`;
  // This asynchronous call comes first, since the synchronous ones would freeze the process on a share that hangs.
  const found = await outsideCall({ peer: 'source', what: `read ${path}`, signal }, () => stat(path)).catch(
    (cause: unknown) => {
      if (!PERMANENT_ERRORS.includes(codeOf(cause) ?? '')) {
        throw new VerdureError('STORE', `Cannot read ${path}: ${causeOf(cause)}.`, { cause });
      }
      const absent = roots.absentRootOf(path);
      if (absent) throw new VerdureError('STORE', `The root ${absent} does not exist. Mount it, or make it.`);
      throw new VerdureError('INPUT', unreachable, { cause });
    },
  );
  if (!roots.allowsPath(path)) throw new VerdureError('INPUT', unreachable);
  if (!found.isFile()) throw new VerdureError('INPUT', `${path} is no plain file. Name each file of the composite.`);
  return path;
}
