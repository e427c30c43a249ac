import type { MessageInitShape, MessageShape } from '@bufbuild/protobuf';
import { Client, credentials, Metadata, status, type ServiceError } from '@grpc/grpc-js';
import { messageOf, VerdureError } from '../../errors.js';
import { callLimit } from '../../util/call-limits.js';
import { outsideCall, type Call } from '../../util/outside-call.js';
import { onAbort } from '../../util/signals.js';
import { DEFINITION, type Methods } from './definition.js';

export interface Endpoint {
  /** host:port */
  address: string;
  token?: string;
  /** Set this to use TLS. Without `ca`, the system's certificate authorities are trusted. */
  tls?: { ca?: Buffer };
}

const REFUSALS: Partial<Record<status, 'INPUT' | 'USAGE'>> = {
  [status.INVALID_ARGUMENT]: 'INPUT',
  [status.NOT_FOUND]: 'USAGE',
  [status.PERMISSION_DENIED]: 'USAGE',
};

/** Makes unary calls to a running service. */
export class ServiceClient {
  readonly address: string;
  private readonly client: Client;
  private readonly metadata = new Metadata();

  constructor({ address, token, tls }: Endpoint) {
    this.address = address;
    this.client = new Client(address, tls ? credentials.createSsl(tls.ca) : credentials.createInsecure(), {
      'grpc.max_receive_message_length': -1,
    });
    if (token) this.metadata.set('authorization', `Bearer ${token}`);
  }

  /** A call that the service answers at once, and that therefore has a deadline. */
  call<Name extends keyof Methods>(name: Name, request: MessageInitShape<Methods[Name]['input']>) {
    return this.withDeadline(({ signal }) => this.send(name, request, signal));
  }

  /** A call that may take any time. It fails when the service stops answering health checks meanwhile. */
  async longCall<Name extends keyof Methods>(name: Name, request: MessageInitShape<Methods[Name]['input']>) {
    const controller = new AbortController();
    let checking = false;
    const check = (): void => {
      if (checking) return;
      checking = true;
      this.withDeadline(({ signal }) => this.checkHealth(signal)).then(
        () => (checking = false),
        (error: unknown) => controller.abort(error),
      );
    };
    const timer = setInterval(check, 500 * callLimit('noticeSeconds'));
    try {
      return await this.send(name, request, controller.signal);
    } catch (error) {
      throw controller.signal.aborted ? controller.signal.reason : error;
    } finally {
      clearInterval(timer);
    }
  }

  close(): void {
    this.client.close();
  }

  private async withDeadline<Result>(work: (call: Call) => Promise<Result>): Promise<Result> {
    return outsideCall({ peer: 'service', what: `hear from ${this.address}` }, work).catch((cause: unknown) => {
      if (cause instanceof VerdureError) throw cause;
      throw new VerdureError('STORE', `${this.address}: ${messageOf(cause)}. Check the service's log.`, { cause });
    });
  }

  /** Any answer, an error included, shows that the service is alive. */
  private checkHealth(signal: AbortSignal): Promise<unknown> {
    const asIs = (bytes: Buffer): Buffer => bytes;
    return new Promise((resolve) => {
      const call = this.client.makeUnaryRequest('/grpc.health.v1.Health/Check', asIs, asIs, Buffer.of(), resolve);
      onAbort(signal, () => call.cancel());
    });
  }

  private send<Name extends keyof Methods>(name: Name, request: unknown, signal: AbortSignal) {
    const { path, requestSerialize, responseDeserialize } = DEFINITION[name];
    return new Promise<MessageShape<Methods[Name]['output']>>((resolve, reject) => {
      const call = this.client.makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        request,
        this.metadata,
        (error, response) =>
          error ? reject(explain(this.address, error)) : resolve(response as MessageShape<Methods[Name]['output']>),
      );
      onAbort(signal, () => call.cancel());
    });
  }
}

function explain(address: string, cause: ServiceError): VerdureError {
  if (cause.code === status.UNAUTHENTICATED) {
    return new VerdureError('USAGE', `${address} needs a valid token. Set VERDURE_TOKEN.`, { cause });
  }
  const message = cause.details.includes('ECONNREFUSED')
    ? `Nothing listens at ${address}. Start verdure serve, or give --to or --brokers.`
    : `${address}: ${cause.details}`;
  return new VerdureError(REFUSALS[cause.code] ?? 'STORE', message, { cause });
}
