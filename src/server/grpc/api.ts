import type { UntypedServiceImplementation } from '@grpc/grpc-js';
import { filter, map } from 'rxjs';
import { VerdureError } from '../../errors.js';
import * as api from '../../generated/verdure/v1/service_pb.js';
import { checkEvent } from '../../ingest/events/composite-event.js';
import type { Channel, ServiceContext } from '../channels/channel.js';
import { toTilesPublished } from '../messages.js';
import { Calls } from './calls.js';
import type { Methods } from './definition.js';
import { Queries } from './queries.js';

const among = (tiles: string[], tile = ''): boolean => tiles.length === 0 || tiles.includes(tile);

/** The handlers of verdure.v1.VerdureService. */
export function implement({ store, roots, log, stopping }: ServiceContext, channel: Channel) {
  const calls = new Calls(log, stopping);
  const queries = new Queries(store);

  async function submit({ event }: api.SubmitCompositeRequest, signal: AbortSignal) {
    if (!event) throw new VerdureError('INPUT', 'The request holds no event. Set "event".');
    // Run the checks that need no file reads now, so that the caller gets the error instead of a dead letter.
    for (const file of [...checkEvent(event).files, event.datesFile]) if (file) roots.admit(file);
    const outcomes = await channel.submit(event, signal);
    if (!outcomes) return { result: api.SubmitResult.QUEUED };
    const updated = outcomes.some(({ status }) => status === 'updated');
    const published = outcomes.flatMap((outcome) => toTilesPublished(store.location, outcome));
    return { result: updated ? api.SubmitResult.UPDATED : api.SubmitResult.UNCHANGED, published };
  }

  return {
    submitComposite: calls.unary(submit),
    listTiles: calls.unary((request: api.ListTilesRequest) => queries.listTiles(request)),
    getSeries: calls.unary((request: api.GetSeriesRequest) => queries.getSeries(request)),
    listAlerts: calls.unary((request: api.ListAlertsRequest) => queries.listAlerts(request)),
    streamTiles: calls.stream(({ tiles }: api.StreamTilesRequest) =>
      channel.tiles.pipe(
        filter((published) => !published || among(tiles, published.tile)),
        map((published) => published && { published }),
      ),
    ),
    streamAlerts: calls.stream(({ tiles }: api.StreamAlertsRequest) =>
      channel.alerts.pipe(
        filter((changed) => !changed || among(tiles, changed.alert?.tile)),
        map((changed) => changed && { changed }),
      ),
    ),
  } satisfies Record<keyof Methods, UntypedServiceImplementation[string]>;
}
