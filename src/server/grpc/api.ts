import { status, type UntypedServiceImplementation } from '@grpc/grpc-js';
import { filter, map } from 'rxjs';
import { VerdureError } from '../../errors.js';
import * as api from '../../generated/verdure/v1/service_pb.js';
import { checkEvent } from '../../ingest/events/composite-event.js';
import type { Channel, ServiceContext } from '../channels/channel.js';
import type { EventInProgress } from '../events-in-progress.js';
import { toTilesPublished } from '../messages.js';
import { CallError, Calls } from './calls.js';
import type { Methods } from './definition.js';
import { Queries } from './queries.js';

const among = (tiles: string[], tile = ''): boolean => tiles.length === 0 || tiles.includes(tile);

const toWireEvent = ({ startedAt, ...event }: EventInProgress) => ({
  ...event,
  seconds: Math.max(0, Math.round((Date.now() - startedAt) / 1000)),
});

/** The handlers of verdure.v1.VerdureService. */
export function implement({ store, roots, intake, log, stopping }: ServiceContext, channel: Channel) {
  const calls = new Calls(log, stopping);
  const queries = new Queries(store);

  async function submit({ event }: api.SubmitCompositeRequest, signal: AbortSignal) {
    if (!event) throw new VerdureError('INPUT', 'The request holds no event. Set "event".');
    // Run the checks that need no file reads now, so that the caller gets the error instead of a dead letter.
    for (const file of [...checkEvent(event).files, event.datesFile]) if (file) roots.admit(file);
    const outcomes = await channel.submit(event, signal);
    if (!outcomes) return { result: api.SubmitResult.QUEUED };
    const updated = outcomes.some((outcome) => outcome.status === 'updated');
    const published = outcomes.flatMap((outcome) => toTilesPublished(store.location, outcome));
    return { result: updated ? api.SubmitResult.UPDATED : api.SubmitResult.UNCHANGED, published };
  }

  function skip({ id }: api.SkipEventRequest) {
    const event = intake.inProgress.skip(id);
    if (event) return Promise.resolve({ event: toWireEvent(event) });
    return Promise.reject(
      new CallError(status.NOT_FOUND, 'This instance has no such event. ListEvents gives the ids.'),
    );
  }

  return {
    listEvents: calls.unary(() => Promise.resolve({ events: intake.inProgress.list().map(toWireEvent) })),
    skipEvent: calls.unary(skip),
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
    streamTileChanges: calls.stream(({ tiles }: api.StreamTileChangesRequest) =>
      channel.changes.pipe(
        filter((changed) => !changed || among(tiles, changed.tile)),
        map((changed) => changed && { changed }),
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
