// What S3's errors mean: whether to try again, and what the user can do.
import { codeOf, VerdureError } from '../errors.js';

interface S3Error {
  name?: string;
  Region?: string;
  $metadata?: { httpStatusCode?: number; clockSkewCorrected?: boolean };
  $response?: { headers?: Record<string, string | undefined> };
}

const fieldsOf = (error: unknown): S3Error => error ?? {};

/** Undefined without a whole answer. One that breaks off has a status, but not the body that says what it means. */
export const statusOf = (error: unknown): number | undefined =>
  codeOf(error) === 'ECONNRESET' ? undefined : fieldsOf(error).$metadata?.httpStatusCode;

export const isNoSuchKey = (error: unknown): boolean => fieldsOf(error).name === 'NoSuchKey';

/** The SDK learns the server's time from such an answer, so the next request is signed rightly. */
export const isClockSkew = (error: unknown): boolean =>
  fieldsOf(error).name === 'RequestTimeTooSkewed' ||
  (statusOf(error) === 403 && !!fieldsOf(error).$metadata?.clockSkewCorrected);

export const lacksCredentials = (error: unknown): boolean => fieldsOf(error).name === 'CredentialsProviderError';

export const isForbidden = (error: unknown): boolean =>
  lacksCredentials(error) || ([401, 403].includes(statusOf(error) ?? 0) && !isClockSkew(error));

/** The bucket's region, if the error says that the request went to, or was signed for, another. */
export function regionIn(error: unknown): string | undefined {
  const { Region, $response } = fieldsOf(error);
  const region = $response?.headers?.['x-amz-bucket-region'] ?? Region;
  return [301, 307, 400].includes(statusOf(error) ?? 0) && /^[\w-]{1,40}$/.test(region ?? '') ? region : undefined;
}

/** Whether the server turned the request away before acting on it. After any other fault a write may have happened. */
export function wasTurnedAway(error: unknown): boolean {
  const status = statusOf(error) ?? 500;
  return (status >= 300 && status < 500) || fieldsOf(error).name === 'SlowDown';
}

/** What the user can do about a refused request. Undefined for a fault that may be transient. */
export function remedyFor(error: unknown): string | undefined {
  const { name } = fieldsOf(error);
  if (name === 'NoSuchBucket') return 'Make the bucket, or check its name.';
  if (name === 'RequestTimeTooSkewed') return "This machine's clock differs from the server's. Set it right.";
  if (name === 'AuthorizationHeaderMalformed' || statusOf(error) === 301)
    return "Set AWS_REGION to the bucket's region.";
  if (isForbidden(error)) return 'Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or the role, and what it may do.';
  if (statusOf(error) === 501) return 'Use a server that has conditional writes.';
  return undefined;
}

/** 409 is S3's answer to two conditional writes at once; asking again settles which has won. */
export function isTransient(error: unknown): boolean {
  const isAboutLocalFile = error instanceof Error && 'path' in error;
  if (error instanceof VerdureError || isAboutLocalFile || remedyFor(error)) return false;
  const status = statusOf(error) ?? 500;
  // A success whose body cannot be parsed has the status 200.
  return status >= 500 || [200, 408, 409, 429].includes(status) || fieldsOf(error).name === 'RequestTimeout';
}
