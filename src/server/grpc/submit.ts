import { Client, credentials, Metadata, status, type ServiceError } from '@grpc/grpc-js';
import { VerdureError } from '../../errors.js';
import type { CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { DEFINITION } from './definition.js';

export interface Endpoint {
  /** host:port */
  address: string;
  token?: string;
  /** Set this to use TLS. Without `ca`, the system's certificate authorities are trusted. */
  tls?: { ca?: Buffer };
}

const REFUSALS: Partial<Record<status, 'INPUT' | 'USAGE'>> = {
  [status.INVALID_ARGUMENT]: 'INPUT',
  [status.UNAUTHENTICATED]: 'USAGE',
};

/** Submit events to a running service, one at a time. */
export async function submitEvents({ address, token, tls }: Endpoint, events: CompositeEvent[]): Promise<void> {
  const client = new Client(address, tls ? credentials.createSsl(tls.ca) : credentials.createInsecure(), {
    'grpc.max_receive_message_length': -1,
  });
  const metadata = new Metadata();
  if (token) metadata.set('authorization', `Bearer ${token}`);
  const { path, requestSerialize, responseDeserialize } = DEFINITION.submitComposite;
  try {
    for (const event of events) {
      const error = await new Promise<ServiceError | null>((resolve) =>
        client.makeUnaryRequest(path, requestSerialize, responseDeserialize, { event }, metadata, resolve),
      );
      if (error) throw explain(address, error);
    }
  } finally {
    client.close();
  }
}

function explain(address: string, cause: ServiceError): VerdureError {
  const code = REFUSALS[cause.code];
  if (code === 'USAGE') return new VerdureError(code, `${address} needs a valid token. Set VERDURE_TOKEN.`, { cause });
  const message = cause.details.includes('ECONNREFUSED')
    ? `Nothing listens at ${address}. Start verdure serve, or give --to or --brokers.`
    : `${address}: ${cause.details}`;
  return new VerdureError(code ?? 'STORE', message, { cause });
}
