import { createHash } from 'node:crypto';
import { DeleteObjectsCommand, type S3Client } from '@aws-sdk/client-s3';
import type { Call } from '../util/outside-call.js';

/** S3's limit for one request. */
export const MAX_DELETE_KEYS = 1000;

const TRANSIENT_CODES = ['InternalError', 'ServiceUnavailable', 'SlowDown', 'OperationAborted'];

/** Delete keys in one request. S3 answers 200 even when some of them fail, so such a failure is thrown here. */
export async function deleteBatch(client: S3Client, call: Call, Bucket: string, keys: string[]): Promise<void> {
  const command = new DeleteObjectsCommand({ Bucket, Delete: { Quiet: true, Objects: keys.map((Key) => ({ Key })) } });
  // The SDK sends a CRC32, and older servers insist on an MD5.
  command.middlewareStack.add(
    (next) => (args) => {
      const { headers, body } = args.request as { headers: Record<string, string>; body: string };
      headers['content-md5'] = createHash('md5').update(body).digest('base64');
      return next(args);
    },
    { step: 'build' },
  );
  const { Errors = [] } = await client.send(command, { abortSignal: call.signal });
  const failed = Errors.find(({ Code }) => Code !== 'NoSuchKey');
  if (!failed) return;
  const httpStatusCode = TRANSIENT_CODES.includes(failed.Code ?? '') ? 503 : 400;
  throw Object.assign(new Error(`${failed.Code} for ${failed.Key}`), { $metadata: { httpStatusCode } });
}
