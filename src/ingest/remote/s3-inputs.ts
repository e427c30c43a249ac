import picomatch from 'picomatch';
import { VerdureError } from '../../errors.js';
import { locate } from '../../store/s3.js';
import { concurrently } from '../../util/concurrently.js';
import type { Downloader } from './download.js';

const DOWNLOADS_AT_ONCE = 8;

/** Download an `s3://` object, prefix or glob, and return the local paths to use as inputs instead. */
export async function fetchS3Input(url: string, downloader: Downloader): Promise<string[]> {
  const { bucket, key } = locate(url);
  const fetchAll = (keys: string[]): Promise<string[]> =>
    concurrently(keys, DOWNLOADS_AT_ONCE, (each) => downloader.fromS3(`${bucket.location}/${each}`));
  if (/[^/]$/.test(key) && (await bucket.getRange(key, 0, 1))) return fetchAll([key]);

  const under = await bucket.list(asPrefix(key));
  if (under.length > 0) return fetchAll(under).then(() => [downloader.pathOf(url)]);

  const { base, isGlob } = picomatch.scan(key);
  const matches = picomatch(key);
  const matching = isGlob ? (await bucket.list(asPrefix(base))).filter((each) => matches(each)) : [];
  if (matching.length > 0) return fetchAll(matching);
  throw new VerdureError('INPUT', `${url} names no object. Give an object, a prefix or a glob that exists.`);
}

const asPrefix = (key: string): string => key.replace(/(?<=[^/])$/, '/');
