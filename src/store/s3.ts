import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Readable } from 'node:stream';
import { DeleteObjectCommand, GetObjectCommand, ListObjectsV2Command } from '@aws-sdk/client-s3';
import type { GetObjectCommandOutput } from '@aws-sdk/client-s3';
import { VerdureError } from '../errors.js';
import { concurrently } from '../util/concurrently.js';
import { readBody } from '../util/read-body.js';
import { parseS3Url } from './s3-client.js';
import { S3Connection, type Role, type S3Request } from './s3-connection.js';
import { deleteBatch, MAX_DELETE_KEYS } from './s3-delete.js';
import { isNoSuchKey, isTransient, statusOf, wasTurnedAway } from './s3-faults.js';
import { probeConditions } from './s3-probe.js';
import { upload } from './s3-upload.js';
import type { Body, Condition, Store, StoredObject } from './store.js';

/** An object's headers, and its body as chunks that count as the request's progress. */
type Answer = Omit<GetObjectCommandOutput, 'Body'> & { body: AsyncIterable<Uint8Array> };

const DELETES_AT_ONCE = 16;
const CONTENT_TYPES: Record<string, string | undefined> = {
  '.json': 'application/json',
  '.geojson': 'application/geo+json',
  '.tif': 'image/tiff; application=geotiff',
};

/** A store under `s3://bucket/prefix`. Before its first conditional write it makes sure that conditions count. */
export class S3Store implements Store {
  readonly location: string;
  private readonly connection: S3Connection;
  private readonly bucket: string;
  private readonly prefix: string;
  private probed?: Promise<void>;
  private deletesInBatches = true;

  constructor(location: string, role: Role = 'store') {
    this.connection = new S3Connection(role);
    const { bucket, key } = parseS3Url(location);
    const segments = key.split('/').filter(Boolean);
    this.bucket = bucket;
    this.prefix = segments.map((segment) => `${segment}/`).join('');
    this.location = [`s3://${bucket}`, ...segments].join('/');
  }

  get(key: string): Promise<StoredObject | undefined> {
    return this.read(key, async ({ body, ETag }) => ({ bytes: await readBody(body), version: ETag! }));
  }

  async getRange(key: string, offset: number, length: number): Promise<Uint8Array | undefined> {
    const range = `bytes=${offset}-${offset + Math.max(length, 1) - 1}`;
    try {
      return await this.read(key, async ({ body }) => (await readBody(body)).subarray(0, length), { range });
    } catch (error) {
      if (statusOf((error as Error).cause) === 416) return new Uint8Array();
      throw error;
    }
  }

  /** Hands the answer for an object to `consume`, which may be called again if the body breaks off. */
  read<T>(
    key: string,
    consume: (answer: Answer) => Promise<T>,
    { range, signal }: { range?: string; signal?: AbortSignal } = {},
  ): Promise<T | undefined> {
    const request: S3Request<T | undefined> = async (client, call) => {
      const command = new GetObjectCommand({ ...this.address(key), ...this.connection.payer, Range: range });
      const answer = await client.send(command, { abortSignal: call.signal }).catch((error: unknown) => {
        if (!isNoSuchKey(error)) throw error;
      });
      if (!answer) return undefined;
      const stream = answer.Body as Readable;
      return consume({ ...answer, body: call.metered(stream) }).finally(() => stream.destroy());
    };
    return this.connection.run('read', this.urlOf(key), request, signal);
  }

  async put(key: string, body: Body, condition?: Condition): Promise<void> {
    if (condition) await this.probe();
    const outcome = await this.write(key, body, condition);
    if (outcome === 'written' || (outcome === 'in doubt' && (await this.holds(key, body)))) return;
    throw this.conflict(key);
  }

  /** In batches. A server that refuses a batch, but deletes its keys one by one, is sent no more batches. */
  async delete(keys: readonly string[]): Promise<void> {
    for (let at = 0; at < keys.length; at += MAX_DELETE_KEYS) {
      const batch = keys.slice(at, at + MAX_DELETE_KEYS);
      const asBatch = this.deletesInBatches && batch.length > 1;
      if (asBatch && (await this.tryBatchDelete(batch))) continue;
      await concurrently(batch, DELETES_AT_ONCE, (key) =>
        this.connection.run('delete', this.urlOf(key), (client, { signal }) =>
          client.send(new DeleteObjectCommand(this.address(key)), { abortSignal: signal }),
        ),
      );
      if (asBatch) this.deletesInBatches = false;
    }
  }

  async list(prefix: string): Promise<string[]> {
    const keys: string[] = [];
    const query = { Bucket: this.bucket, Prefix: this.prefix + prefix, ...this.connection.payer };
    let ContinuationToken: string | undefined;
    do {
      const page = await this.connection.run('list', this.urlOf(prefix), (client, { signal }) =>
        client.send(new ListObjectsV2Command({ ...query, ContinuationToken }), { abortSignal: signal }),
      );
      for (const { Key } of page.Contents ?? []) if (!Key!.endsWith('/')) keys.push(Key!.slice(this.prefix.length));
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken);
    return keys.sort();
  }

  /** Resolves once the server has shown that it honours conditional writes. */
  probe(): Promise<void> {
    // The probe's bytes are always the same, so `holds` cannot tell whose they are: a refusal is taken as it comes.
    const put: Store['put'] = async (key, body, condition) => {
      if ((await this.write(key, body, condition)) !== 'written') throw this.conflict(key);
    };
    const unguarded = { location: this.location, get: this.get.bind(this), put };
    return (this.probed ??= probeConditions(unguarded).catch((error: unknown) => {
      this.probed = undefined;
      throw error;
    }));
  }

  /** Resolves to false if the server refuses the request. */
  private async tryBatchDelete(keys: string[]): Promise<boolean> {
    const full = keys.map((key) => this.address(key).Key);
    const label = `${this.urlOf(keys[0])} and ${keys.length - 1} more`;
    try {
      await this.connection.run('delete', label, (client, call) => deleteBatch(client, call, this.bucket, full));
      return true;
    } catch (error) {
      if (isTransient((error as Error).cause)) throw error;
      return false;
    }
  }

  /** A refusal is `in doubt` when an earlier try got no clear answer: the failed condition may be that try's doing. */
  private write(key: string, body: Body, condition?: Condition): Promise<'written' | 'refused' | 'in doubt'> {
    const request = {
      ...this.address(key),
      ContentType: CONTENT_TYPES[extname(key)],
      ...(condition && ('ifVersion' in condition ? { IfMatch: condition.ifVersion } : { IfNoneMatch: '*' })),
    };
    let unclearTries = 0;
    return this.connection.run('write', this.urlOf(key), async (client, call) => {
      unclearTries++;
      try {
        await upload(client, call, request, body);
        return 'written';
      } catch (error) {
        if (wasTurnedAway(error)) unclearTries--;
        if (statusOf(error) === 412 || isNoSuchKey(error)) return unclearTries > 0 ? 'in doubt' : 'refused';
        throw error;
      }
    });
  }

  private async holds(key: string, body: Body): Promise<boolean> {
    const [stored, sent] = await Promise.all([this.get(key), 'file' in body ? readFile(body.file) : body]);
    return !!stored && Buffer.compare(stored.bytes, sent) === 0;
  }

  private conflict(key: string): VerdureError {
    return new VerdureError('CONFLICT', `${this.urlOf(key)} was changed by another writer. Try again.`);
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

/** The whole bucket of an input's URL, and the URL's key in it. */
export function locate(url: string): { bucket: S3Store; key: string } {
  const { bucket, key } = parseS3Url(url);
  if (!buckets.has(bucket)) buckets.set(bucket, new S3Store(`s3://${bucket}`, 'source'));
  return { bucket: buckets.get(bucket)!, key };
}
