import { S3Client } from '@aws-sdk/client-s3';
import { VerdureError } from '../errors.js';
import { callLimit } from '../util/call-limits.js';

/** Split `s3://bucket/key`. The key is taken as written, as the AWS CLI does: nothing in it is decoded. */
export function parseS3Url(url: string): { bucket: string; key: string } {
  const match = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/s.exec(url);
  if (!match) throw new VerdureError('USAGE', `${url} names no bucket. Write it as s3://bucket/prefix.`);
  return { bucket: match[1], key: match[2] ?? '' };
}

/** More than the requests that run at once, since one that queues for a socket looks like one without an answer. */
const AGENT = { maxSockets: 512 };

const UNSIGNED = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: <Request>(request: Request) => Promise.resolve(request) },
};

/** A client set up by the usual AWS variables, files and roles. `region` overrides theirs. */
export function createS3Client(env: NodeJS.ProcessEnv, { region, signed }: { region?: string; signed: boolean }) {
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL;
  let profileRegion: Promise<string> | undefined;
  // The SDK refuses to work without a region, though most other S3 servers have none.
  const ofProfile = (): Promise<string> => (profileRegion ??= new S3Client().config.region().catch(() => 'us-east-1'));
  return new S3Client({
    region: region || env.AWS_REGION || env.AWS_DEFAULT_REGION || ofProfile,
    // The SDK cannot send a stream twice, and does not retry a body that breaks off. `S3Connection` does both, and
    // follows a bucket to its region.
    maxAttempts: 1,
    // The socket's timeout ends a silent upload, whose deadline allows for bytes that may still be on their way.
    requestHandler: { socketTimeout: 2000 * callLimit('timeoutSeconds'), httpAgent: AGENT, httpsAgent: AGENT },
    logger: { debug() {}, info() {}, warn() {}, error() {} },
    ...(!signed && UNSIGNED),
    ...(endpoint && {
      endpoint,
      forcePathStyle: true,
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    }),
  });
}
