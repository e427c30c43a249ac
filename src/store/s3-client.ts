import { S3Client } from '@aws-sdk/client-s3';
import { VerdureError, codeOf, messageOf } from '../errors.js';
import { withBackoff } from '../util/backoff.js';

const ATTEMPTS = 4;

/** Split `s3://bucket/key`. The key is taken as written, as the AWS CLI does: nothing in it is decoded. */
export function parseS3Url(url: string): { bucket: string; key: string } {
  const match = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/s.exec(url);
  if (!match) throw new VerdureError('USAGE', `${url} names no bucket. Write it as s3://bucket/prefix.`);
  return { bucket: match[1], key: match[2] ?? '' };
}

/** A client set up by the usual AWS variables, files and roles. */
export function createS3Client(env = process.env): S3Client {
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL;
  let region: Promise<string> | undefined;
  // The SDK refuses to work without a region, though most other S3 servers have none.
  const ofProfile = (): Promise<string> => (region ??= new S3Client().config.region().catch(() => 'us-east-1'));
  return new S3Client({
    region: env.AWS_REGION || env.AWS_DEFAULT_REGION || ofProfile,
    followRegionRedirects: true,
    // The SDK cannot send a stream twice, and does not retry a body that breaks off. `persist` does both.
    maxAttempts: 1,
    requestHandler: { connectionTimeout: 30_000, socketTimeout: 60_000 },
    logger: { debug() {}, info() {}, warn() {}, error() {} },
    ...(endpoint && {
      endpoint,
      forcePathStyle: true,
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    }),
  });
}

export const statusOf = (error: unknown): number | undefined =>
  (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;

const nameOf = (error: unknown): string => (error instanceof Error ? error.name : '');

export const isNoSuchKey = (error: unknown): boolean => nameOf(error) === 'NoSuchKey';

const CREDENTIALS = 'Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or the role, and what it may do.';

/** What the user can do about a refused request. Undefined for a fault that may be transient. */
export function remedyFor(error: unknown): string | undefined {
  const status = statusOf(error);
  if (nameOf(error) === 'NoSuchBucket') return 'Make the bucket, or check its name.';
  if (nameOf(error) === 'CredentialsProviderError' || status === 401 || status === 403) return CREDENTIALS;
  if (status === 501) return 'Use a server that has conditional writes.';
  return undefined;
}

/** 409 is S3's answer to two conditional writes at once; asking again settles which has won. */
function isTransient(error: unknown): boolean {
  if (error instanceof VerdureError || remedyFor(error)) return false;
  const status = statusOf(error) ?? 500;
  return status >= 500 || [408, 409, 429].includes(status) || nameOf(error) === 'RequestTimeout';
}

/** Run a request, and retry it a few times after a transient fault. What remains is thrown as a `STORE` error. */
export async function persist<T>(verb: string, url: string, request: () => Promise<T>): Promise<T> {
  try {
    return await withBackoff(request, { retry: (error, attempt) => attempt < ATTEMPTS && isTransient(error) });
  } catch (error) {
    if (error instanceof VerdureError) throw error;
    const cause = (messageOf(error) || codeOf(error) || nameOf(error)).split('\n')[0].replace(/\.$/, '');
    const remedy = remedyFor(error) ?? 'Check that the server can be reached, and try again.';
    throw new VerdureError('STORE', `Could not ${verb} ${url}: ${cause}. ${remedy}`, { cause: error });
  }
}
