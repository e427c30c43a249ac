import type { S3Client } from '@aws-sdk/client-s3';
import { VerdureError } from '../errors.js';
import { callLimit } from '../util/call-limits.js';
import { outsideCall, reasonOf, type Call } from '../util/outside-call.js';
import { createS3Client } from './s3-client.js';
import { isClockSkew, isForbidden, isTransient, regionIn, remedyFor, statusOf } from './s3-faults.js';

/** A server that has never answered more likely has a wrong address than an outage, so it gets only these tries. */
const FEW_TRIES = 4;

/** A `source` is a bucket of inputs, which may be public or requester-pays. */
export type Role = 'store' | 'source';

export type S3Request<Result> = (client: S3Client, call: Call) => Promise<Result>;

/** Runs the requests to one bucket: in its region, with deadlines, and with retries after transient faults. */
export class S3Connection {
  /** Spread this into a read or a listing. */
  readonly payer: { RequestPayer?: 'requester' };
  private readonly env = { ...process.env };
  private readonly neverSign: boolean;
  private readonly clients = new Map<string, S3Client>();
  /** The region that the server named, if the configured one was wrong. */
  private region?: string;
  private isPublic = false;
  private hasAnswered = false;

  constructor(private readonly role: Role) {
    const { AWS_REQUEST_PAYER = '', AWS_NO_SIGN_REQUEST = '' } = role === 'source' ? this.env : {};
    this.payer = /^requester$/i.test(AWS_REQUEST_PAYER) ? { RequestPayer: 'requester' } : {};
    this.neverSign = /^(yes|true|on|1)$/i.test(AWS_NO_SIGN_REQUEST);
  }

  /** `request` may be called many times. A failure that remains is thrown as `STORE`, with S3's error as its cause. */
  async run<Result>(verb: string, url: string, request: S3Request<Result>, signal?: AbortSignal): Promise<Result> {
    const retry = (error: unknown, tries: number, seconds: number): boolean => {
      if (isClockSkew(error)) return tries < FEW_TRIES;
      const patient = this.hasAnswered && seconds < callLimit('retrySeconds');
      return isTransient(error) && (tries < FEW_TRIES || patient);
    };
    try {
      const options = { peer: this.role, what: `${verb} ${url}`, retry, signal };
      return await outsideCall(options, (call) => this.sendAsAllowed(request, call));
    } catch (error) {
      if (error instanceof VerdureError || signal?.aborted) throw error;
      throw new VerdureError('STORE', `Could not ${verb} ${url}: ${reasonOf(error)}. ${this.remedyFor(error)}`, {
        cause: error,
      });
    }
  }

  /** A source that refuses our credentials, or for which we have none, may still be open to everyone. */
  private async sendAsAllowed<Result>(request: S3Request<Result>, call: Call): Promise<Result> {
    if (this.role === 'store' || this.neverSign) return this.send(request, call, !this.neverSign);
    let signedRefusal: unknown;
    for (const signed of this.isPublic ? [false, true] : [true, false]) {
      try {
        const result = await this.send(request, call, signed);
        this.isPublic = !signed;
        return result;
      } catch (error) {
        if (!isForbidden(error)) throw error;
        if (signed) signedRefusal = error;
      }
    }
    throw signedRefusal;
  }

  private async send<Result>(
    request: S3Request<Result>,
    call: Call,
    signed: boolean,
    redirected = false,
  ): Promise<Result> {
    const { region } = this;
    const name = `${region} ${signed}`;
    if (!this.clients.has(name)) this.clients.set(name, createS3Client(this.env, { region, signed }));
    try {
      const result = await request(this.clients.get(name)!, call);
      this.hasAnswered = true;
      return result;
    } catch (error) {
      this.hasAnswered ||= statusOf(error) !== undefined;
      const named = regionIn(error);
      if (!named || named === region || redirected) throw error;
      this.region = named;
      return this.send(request, call, signed, true);
    }
  }

  private remedyFor(error: unknown): string {
    if (this.neverSign && isForbidden(error)) return 'It is not public. Unset AWS_NO_SIGN_REQUEST.';
    const remedy = remedyFor(error) ?? 'Check that the server can be reached, and try again.';
    const mayCharge = this.role === 'source' && isForbidden(error) && !this.payer.RequestPayer;
    return mayCharge ? `${remedy} A requester-pays bucket needs AWS_REQUEST_PAYER=requester.` : remedy;
  }
}
