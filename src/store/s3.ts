import { open, readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { DeleteObjectCommand, GetObjectCommand, PutObjectCommand, paginateListObjectsV2 } from '@aws-sdk/client-s3';
import type { GetObjectCommandOutput, PutObjectCommandInput } from '@aws-sdk/client-s3';
import { VerdureError } from '../errors.js';
import { concurrently } from '../util/concurrently.js';
import { createS3Client, isNoSuchKey, parseS3Url, persist, statusOf } from './s3-client.js';
import { probeConditions } from './s3-probe.js';
import type { Condition, Store, StoredObject } from './store.js';

type Body = Parameters<Store['put']>[1];

const DELETES_AT_ONCE = 16;
const STREAM_FROM_BYTES = 2 ** 20;
const CONTENT_TYPES: Record<string, string | undefined> = {
  '.json': 'application/json',
  '.geojson': 'application/geo+json',
  '.tif': 'image/tiff; application=geotiff',
};

/** A store under `s3://bucket/prefix`. Before its first conditional write it makes sure that conditions count. */
export class S3Store implements Store {
  readonly location: string;
  private readonly client = createS3Client();
  private readonly bucket: string;
  private readonly prefix: string;
  private probed?: Promise<void>;

  constructor(location: string) {
    const { bucket, key } = parseS3Url(location);
    const segments = key.split('/').filter(Boolean);
    this.bucket = bucket;
    this.prefix = segments.map((segment) => `${segment}/`).join('');
    this.location = [`s3://${bucket}`, ...segments].join('/');
  }

  get(key: string): Promise<StoredObject | undefined> {
    return this.read(key, async ({ Body, ETag }) => ({ bytes: await Body!.transformToByteArray(), version: ETag! }));
  }

  async getRange(key: string, offset: number, length: number): Promise<Uint8Array | undefined> {
    const range = `bytes=${offset}-${offset + Math.max(length, 1) - 1}`;
    try {
      return await this.read(key, async ({ Body }) => (await Body!.transformToByteArray()).subarray(0, length), range);
    } catch (error) {
      if (statusOf((error as Error).cause) === 416) return new Uint8Array();
      throw error;
    }
  }

  /** Hands the answer for an object to `consume`, which may be called again if the body breaks off. */
  read<T>(
    key: string,
    consume: (answer: GetObjectCommandOutput) => Promise<T>,
    range?: string,
  ): Promise<T | undefined> {
    return persist('read', this.urlOf(key), async () => {
      try {
        return await consume(await this.client.send(new GetObjectCommand({ ...this.address(key), Range: range })));
      } catch (error) {
        if (isNoSuchKey(error)) return undefined;
        throw error;
      }
    });
  }

  async put(key: string, body: Body, condition?: Condition): Promise<void> {
    if (condition) await this.probe();
    await this.write(key, body, condition);
  }

  /** One request a key: deleting is free, and servers disagree on the checksum that a batch delete needs. */
  async delete(keys: readonly string[]): Promise<void> {
    await concurrently(keys, DELETES_AT_ONCE, (key) => {
      const address = this.address(key);
      return persist('delete', this.urlOf(key), () => this.client.send(new DeleteObjectCommand(address)));
    });
  }

  list(prefix: string): Promise<string[]> {
    return persist('list', this.urlOf(prefix), async () => {
      const keys: string[] = [];
      const query = { Bucket: this.bucket, Prefix: this.prefix + prefix };
      for await (const page of paginateListObjectsV2({ client: this.client }, query)) {
        for (const { Key } of page.Contents ?? []) if (!Key!.endsWith('/')) keys.push(Key!.slice(this.prefix.length));
      }
      return keys.sort();
    });
  }

  private probe(): Promise<void> {
    const unguarded = { location: this.location, get: this.get.bind(this), put: this.write.bind(this) };
    return (this.probed ??= probeConditions(unguarded).catch((error: unknown) => {
      this.probed = undefined;
      throw error;
    }));
  }

  private write(key: string, body: Body, condition?: Condition): Promise<void> {
    const request = {
      ...this.address(key),
      ContentType: CONTENT_TYPES[extname(key)],
      ...(condition && ('ifVersion' in condition ? { IfMatch: condition.ifVersion } : { IfNoneMatch: '*' })),
    };
    let inDoubt = false;
    return persist('write', this.urlOf(key), async () => {
      try {
        await this.send(request, body);
      } catch (error) {
        const status = statusOf(error);
        if (status === 412 || isNoSuchKey(error)) return inDoubt ? this.settleDoubt(key, body) : this.lost(key);
        inDoubt ||= status !== 409;
        throw error;
      }
    });
  }

  private async send(request: PutObjectCommandInput, body: Body): Promise<void> {
    const put = (Body: PutObjectCommandInput['Body'], ContentLength: number): Promise<unknown> =>
      this.client.send(new PutObjectCommand({ ...request, Body, ContentLength }));
    if (!('file' in body)) return void (await put(body, body.length));
    const file = await open(body.file);
    try {
      const { size } = await file.stat();
      await put(size < STREAM_FROM_BYTES ? await file.readFile() : file.createReadStream(), size);
    } finally {
      await file.close();
    }
  }

  private lost(key: string): never {
    throw new VerdureError('CONFLICT', `${this.urlOf(key)} was changed by another writer. Try again.`);
  }

  /**
   * An earlier try of this write got no answer, so the failed condition may be that try's own doing.
   * Reporting a lost race then could undo a commit, so compare the stored bytes with those sent.
   */
  private async settleDoubt(key: string, body: Body): Promise<void> {
    const [stored, sent] = await Promise.all([this.get(key), 'file' in body ? readFile(body.file) : body]);
    if (stored && Buffer.compare(stored.bytes, sent) === 0) return;
    throw new VerdureError('STORE', `The answer to a write of ${this.urlOf(key)} was lost. Try again.`);
  }

  private address(key: string): { Bucket: string; Key: string } {
    // S3 takes dots literally, but other servers and proxies resolve them.
    if (/(^|\/)\.\.?(\/|$)|^\/|[\\\0]/.test(key)) {
      throw new VerdureError('INPUT', `${JSON.stringify(key)} is not a key inside ${this.location}.`);
    }
    return { Bucket: this.bucket, Key: this.prefix + key };
  }

  private urlOf(key: string): string {
    return `${this.location}/${key}`;
  }
}

/** One client for each bucket, so that connections and credentials are reused. */
const buckets = new Map<string, S3Store>();

/** The store of a URL's whole bucket, and the URL's key in it. */
export function locate(url: string): { bucket: S3Store; key: string } {
  const { bucket, key } = parseS3Url(url);
  if (!buckets.has(bucket)) buckets.set(bucket, new S3Store(`s3://${bucket}`));
  return { bucket: buckets.get(bucket)!, key };
}
