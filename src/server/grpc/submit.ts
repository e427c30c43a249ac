import type { CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { ServiceClient, type Endpoint } from './client.js';

/** Submit events to a running service, one at a time. */
export async function submitEvents(endpoint: Endpoint, events: CompositeEvent[]): Promise<void> {
  const client = new ServiceClient(endpoint);
  try {
    for (const event of events) await client.longCall('submitComposite', { event });
  } finally {
    client.close();
  }
}
