import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { VerdureError } from '../../errors.js';
import { causeOf, isSystemError } from '../../util/files.js';
import { readBody } from '../../util/read-body.js';
import { withoutUrlSecrets } from '../remote/urls.js';
import { send, type Body } from './http.js';
import type { Links } from './links.js';

/** What an answer says of the file. `range` is its Content-Range. */
interface Described {
  range?: string | null;
  length?: number;
  etag?: string | null;
}

export interface Transfer {
  links: Links;
  signal?: AbortSignal;
  /** Called with the size of each piece that arrives. It may throw, to end the transfer. */
  received?: (bytes: number) => void;
}

/** The server sends only whole files. */
export class RangesIgnored extends Error {}

export function cacheError(path: string, cause: unknown): VerdureError {
  const message = `Cannot write ${path}: ${causeOf(cause)}. Make room there, or give another --cache.`;
  return new VerdureError('STORE', message, { cause });
}

/** An asset's file, on the web or in S3. Creating it throws `INPUT` if its address may not be read. */
export class RemoteFile {
  readonly label: string;
  /** Known after the first read, if the server tells it. */
  size?: number;
  private etag?: string;

  constructor(
    private readonly href: string,
    private readonly transfer: Transfer,
  ) {
    transfer.links.admitFile(href);
    this.label = withoutUrlSecrets(href);
  }

  /** Fewer bytes at the file's end. Throws `RangesIgnored`. */
  async read(offset: number, length: number): Promise<Buffer> {
    const bytes = await this.get(`bytes=${offset}-${offset + length - 1}`, async (body, described) => {
      if (!described.range) return void (this.size = described.length);
      const [, first, last, total] = (/(\d+)-(\d+)\/(\d*)/.exec(described.range) ?? []).map(Number);
      this.checkUnchanged(total || undefined, described.etag ?? undefined);
      const found = await readBody(body, length, this.label);
      const isWhole = found.length === length || last + 1 === total || !total;
      if (first === offset && found.length === last - first + 1 && isWhole) return found;
      throw new Error('the answer holds other bytes than were asked for');
    });
    if (!bytes) throw new RangesIgnored();
    this.transfer.received?.(bytes.length);
    return bytes;
  }

  download(path: string): Promise<void> {
    const { received } = this.transfer;
    return this.get(undefined, async (body) => {
      async function* counted(): AsyncGenerator<Uint8Array> {
        for await (const chunk of body) {
          received?.(chunk.length);
          yield chunk;
        }
      }
      await pipeline(counted, createWriteStream(path)).catch((cause: NodeJS.ErrnoException) => {
        throw isSystemError(cause) && /^(open|writev?)$/.test(cause.syscall!) ? cacheError(path, cause) : cause;
      });
    });
  }

  /** Ranges of two versions of a file must not be mixed. */
  private checkUnchanged(size?: number, etag?: string): void {
    const differs = (before: unknown, now: unknown): boolean => !!before && !!now && before !== now;
    if (differs(this.size, size) || differs(this.etag, etag)) {
      throw new VerdureError('STORE', `${this.label} changed while it was being read. Try again.`);
    }
    [this.size, this.etag] = [size, etag];
  }

  private async get<Result>(range: string | undefined, consume: (body: Body, described: Described) => Promise<Result>) {
    const { href: url, label } = this;
    const { links, signal } = this.transfer;
    if (url.startsWith('s3://')) return this.getFromS3(range, consume);
    const admitRedirect = (target: URL): void => links.admitFileRedirect(target);
    const credentialFor = (target: URL) => links.credentialFor(target);
    const request = { url, headers: range ? { range } : undefined, signal, admitRedirect, credentialFor };
    return send(request, ({ status, headers, body }) => {
      const isPage = /^text\/html/i.test(headers.get('content-type') ?? '');
      if ((status !== 200 && status !== 206) || isPage) {
        const answer = status >= 300 ? `HTTP ${status}` : 'with a web page, most likely a login page';
        throw new VerdureError('INPUT', `${label} answered ${answer}. Check who may read it, or tell its provider.`);
      }
      const [length, etag] = [Number(headers.get('content-length')) || undefined, headers.get('etag')];
      return consume(body, { range: status === 206 ? headers.get('content-range') : undefined, length, etag });
    });
  }

  private async getFromS3<Result>(
    range: string | undefined,
    consume: (body: Body, described: Described) => Promise<Result>,
  ) {
    const { bucket, key } = (await import('../../store/s3.js')).locate(this.href);
    const found = await bucket.read(
      key,
      async ({ body, ContentRange, ContentLength, ETag }) => ({
        result: await consume(body, { range: ContentRange, length: ContentLength, etag: ETag }),
      }),
      { range, signal: this.transfer.signal },
    );
    if (!found) throw new VerdureError('INPUT', `${this.label} does not exist. Tell its provider.`);
    return found.result;
  }
}
