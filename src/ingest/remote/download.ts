import { createWriteStream, realpathSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { ReadableStream } from 'node:stream/web';
import { codeOf, VerdureError } from '../../errors.js';
import { outsideCall, reasonOf, type Call } from '../../util/outside-call.js';
import { scratchError } from '../../util/scratch.js';
import type { Discovery } from '../discovery/discover.js';
import { isInside } from './roots.js';
import { withoutUrlSecrets } from './urls.js';

const MAX_REDIRECTS = 5;
/** S3 errors about one object. They are permanent, unlike an outage or expired credentials. */
const PERMANENT_S3_ERRORS = ['AccessDenied', 'InvalidObjectState', 'KeyTooLongError', 'InvalidURI'];

type Body = AsyncIterable<Uint8Array>;

const isTransientStatus = (status: number): boolean => status >= 500 || [408, 425, 429].includes(status);

/** Copies remote files into a folder, up to `limit` bytes in all. Each method resolves to the copy's path. */
export class Downloader {
  private used = 0;

  constructor(
    private readonly folder: string,
    private readonly limit = Infinity,
    /** Breaks off the download in progress. */
    private readonly signal?: AbortSignal,
  ) {}

  async fromS3(url: string): Promise<string> {
    const { bucket, key } = (await import('../../store/s3.js')).locate(url);
    const path = await bucket
      .read(key, ({ body, ContentLength }) => this.save(url, body, ContentLength ?? 0), { signal: this.signal })
      .catch((error: Error) => {
        const permanent = PERMANENT_S3_ERRORS.includes((error.cause as Error | undefined)?.name ?? '');
        throw permanent ? new VerdureError('INPUT', error.message, { cause: error }) : error;
      });
    if (!path) throw new VerdureError('INPUT', `${url} does not exist. Upload it first, or check its name.`);
    return path;
  }

  /** Download a URL. `admit` is called before each redirect is followed, and throws if that address is not allowed. */
  async fromWeb(url: string, admit: (url: string) => unknown): Promise<string> {
    const label = withoutUrlSecrets(url);
    const download = async ({ signal, metered }: Call): Promise<string> => {
      const response = await fetchWithRedirects(url, admit, signal);
      const { status } = response;
      if (status === 200) {
        // Lock the body at once. If the response is garbage-collected first, fetch ends the body early without an
        // error.
        const chunks = metered((response.body as ReadableStream<Uint8Array>).values());
        return this.save(decodeURIComponent(label), chunks, Number(response.headers.get('content-length')));
      }
      await response.body?.cancel();
      if (isTransientStatus(status)) throw new Error(`HTTP ${status}`);
      throw new VerdureError('INPUT', `${label} answered HTTP ${status}. Check the address, and who may read it.`);
    };
    try {
      return await outsideCall({ peer: 'source', what: `read ${label}`, signal: this.signal }, download);
    } catch (cause) {
      if (cause instanceof VerdureError || this.signal?.aborted) throw cause;
      throw new VerdureError('STORE', `Could not read ${label}: ${reasonOf(cause)}.`, { cause });
    }
  }

  /** The local path for a URL. Its folders and name are kept, since they may give its layer and date. */
  pathOf(url: string): string {
    const steps = url.split(/[/\\]/).filter(Boolean);
    // Shorten long names from the start, since the extension gives the format.
    const safe = steps.map((step) =>
      Buffer.from(step.replace(/^\.+$|\0/g, '_'))
        .subarray(-240)
        .toString(),
    );
    // Discovery looks for dates in parent folders too. The padding keeps the scratch folder's random name out of reach.
    return join(this.folder, '_/_/_/_', `remote-${safe[0].slice(0, -1)}`, ...safe.slice(1));
  }

  holds(path: string): boolean {
    return isInside(this.folder, path) || (this.used > 0 && isInside(realpathSync(this.folder), path));
  }

  /** Replace the local path of each copy in `text` with its URL. */
  named(text: string): string {
    const schemes = ['s3', 'http', 'https'];
    return schemes.reduce((rest, scheme) => rest.replaceAll(this.pathOf(`${scheme}:`) + sep, `${scheme}://`), text);
  }

  /** Replace local paths with URLs in a discovery's labels, skipped files and warnings. */
  relabel({ tiles, skipped, warnings }: Discovery): Discovery {
    const labelled = tiles.flatMap(({ scenes }) => scenes.flatMap((scene) => [scene, ...scene.source.layers]));
    for (const each of labelled) each.label = this.named(each.label);
    return {
      tiles,
      skipped: skipped.map(({ path, reason }) => ({ path: this.named(path), reason })),
      warnings: warnings.map((warning) => this.named(warning)),
    };
  }

  /** Run `work`. If it fails, replace local paths in the error message with the URLs that the user gave. */
  async naming<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof VerdureError) error.message = this.named(error.message);
      throw error;
    }
  }

  /**
   * Write a body to disk. The limit counts bytes received, after decompression: the declared size may be absent or
   * wrong.
   */
  private async save(url: string, body: Body, declared: number): Promise<string> {
    const path = this.pathOf(url);
    const room = this.limit - this.used;
    const cause = `takes the event's files past ${this.limit / 2 ** 20} MB`;
    let size = 0;
    async function* counted(): AsyncGenerator<Uint8Array> {
      for await (const chunk of body) {
        size += chunk.length;
        if (Math.max(size, declared) > room) {
          throw new VerdureError('INPUT', `${url} ${cause}. Send less, or raise limits.downloadMegabytes.`);
        }
        yield chunk;
      }
    }
    try {
      await mkdir(dirname(path), { recursive: true });
      await pipeline(counted, createWriteStream(path));
    } catch (error) {
      if (['EEXIST', 'ENOTDIR', 'EISDIR', 'ENAMETOOLONG'].includes(codeOf(error) ?? '')) {
        throw new VerdureError('INPUT', `${url} cannot be kept as a file beside the others. Rename it.`);
      }
      throw codeOf(error) === 'ENOSPC' ? scratchError(error) : error;
    }
    this.used += size;
    return path;
  }
}

async function fetchWithRedirects(
  first: string,
  admit: (url: string) => unknown,
  signal: AbortSignal,
): Promise<Response> {
  for (let url = first, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await fetch(url, { redirect: 'manual', signal });
    const location = response.headers.get('location');
    if (!location || Math.floor(response.status / 100) !== 3) return response;
    await response.body?.cancel();
    if (!URL.canParse(location, url) || !/^https?:/.test((url = new URL(location, url).href))) break;
    admit(url);
  }
  throw new VerdureError('INPUT', `${withoutUrlSecrets(first)} redirects to no file. Give the file's own address.`);
}
