import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { VerdureError } from '../../errors.js';
import { isSystemError } from '../../util/files.js';
import { readDirectory, type ReadBytes, type Tags } from './directory.js';
import { TiffFault, unreadable, UnsupportedTiff } from './faults.js';
import { type Layout, parseLayout } from './layout.js';

/** An open TIFF file's first image. */
export interface Tiff {
  tags: Tags;
  layout: Layout;
  read: ReadBytes;
  /** A cache key that differs between files, and changes when the file does. */
  version: string;
}

/** Layouts with long chunk tables are cached, since a replay opens the same stacks again for every date. */
const MAX_CACHED_LAYOUTS = 4;
const LONG_TABLE = 1024;
const layouts = new Map<string, Layout>();

function parse(descriptor: number): Tiff {
  const { dev, ino, size, ctimeMs } = fstatSync(descriptor);
  const read: ReadBytes = (offset, length) => {
    const bytes = Buffer.allocUnsafe(length);
    for (let done = 0; done < length;) {
      const count = readSync(descriptor, bytes, done, length - done, offset + done);
      if (count === 0) throw new TiffFault('was cut short while it was being read');
      done += count;
    }
    return bytes;
  };
  const { tags, littleEndian } = readDirectory(read, size);
  const version = [dev, ino, size, ctimeMs].join();
  const layout = layouts.get(version) ?? parseLayout(tags, littleEndian, size);
  if (layout.offsets.length >= LONG_TABLE) layouts.set(version, layout);
  if (layouts.size > MAX_CACHED_LAYOUTS) layouts.delete(layouts.keys().next().value!);
  return { tags, layout, read, version };
}

/** Open `path`, call `use`, and close it. A `TiffFault` becomes an `INPUT` error that names `label`. */
export async function withTiff<T>(path: string, label: string, use: (tiff: Tiff) => T | Promise<T>): Promise<T> {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    return await use(parse(descriptor));
  } catch (cause) {
    if (cause instanceof TiffFault) {
      const advice = cause instanceof UnsupportedTiff ? 'Rewrite it with GDAL' : 'Download or write it again';
      throw new VerdureError('INPUT', `${label} ${cause.message}. ${advice}.`, { cause });
    }
    throw isSystemError(cause) ? unreadable(label, cause) : cause;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
