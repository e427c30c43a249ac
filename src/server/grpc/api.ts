import { status, type UntypedServiceImplementation } from '@grpc/grpc-js';
import { filter, map } from 'rxjs';
import { VerdureError } from '../../errors.js';
import * as api from '../../generated/verdure/v1/service_pb.js';
import { checkEvent } from '../../ingest/events/composite-event.js';
import type { Channel, ServiceContext } from '../channels/channel.js';
import type { EventInProgress } from '../events-in-progress.js';
import { toTilesPublished } from '../messages.js';
import { listAlerts, review, streamAlerts } from './alerts.js';
import { CallError, Calls } from './calls.js';
import type { Methods } from './definition.js';
import { Queries } from './queries.js';
import { among } from './requests.js';
import { getZone, listZones, streamClassChanges } from './zones.js';

const toWireEvent = ({ startedAt, ...event }: EventInProgress) => ({
  ...event,
  seconds: Math.max(0, Math.round((Date.now() - startedAt) / 1000)),
});

/** The handlers of verdure.v1.VerdureService. */
export function implement(context: ServiceContext, channel: Channel) {
  const { store, roots, intake, log, stopping } = context;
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
    listAlerts: calls.unary((request: api.ListAlertsRequest) => listAlerts(context, request)),
    reviewAlert: calls.unary((request: api.ReviewAlertRequest) => review(context, request)),
    listZones: calls.unary((request: api.ListZonesRequest) => listZones(context, request)),
    getZone: calls.unary((request: api.GetZoneRequest) => getZone(context, request)),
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
    streamAlerts: calls.stream((request: api.StreamAlertsRequest) => streamAlerts(context, channel, request)),
    streamClassChanges: calls.stream((request: api.StreamClassChangesRequest) =>
      streamClassChanges(context, channel, request),
    ),
  } satisfies Record<keyof Methods, UntypedServiceImplementation[string]>;
}
