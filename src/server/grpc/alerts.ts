// The calls about alerts.
import { setImmediate } from 'node:timers/promises';
import { create } from '@bufbuild/protobuf';
import { status } from '@grpc/grpc-js';
import { concatMap, defer, filter, switchMap } from 'rxjs';
import { Verdict, type Alert } from '../../generated/verdure/v1/events_pb.js';
import * as api from '../../generated/verdure/v1/service_pb.js';
import { passesFilter, REVIEW_STATES } from '../../sinks/alert-filter.js';
import { describeAlert } from '../../sinks/described-alerts.js';
import { listTiles, readAlerts } from '../../sinks/published.js';
import { readReviews, reviewAlert } from '../../sinks/reviews.js';
import { ALERTS_PER_YIELD } from '../alerts/describe.js';
import { announcedFilter, filterFrom, wordFor } from '../alerts/filters.js';
import type { Channel, Feed, ServiceContext } from '../channels/channel.js';
import { sizeOfAlert, toWireAlert, toWireStatus } from '../messages.js';
import { CallError } from './calls.js';
import { among, MAX_PAGE_BYTES, pageSize } from './requests.js';

/** A page token is the tile and id of the last alert returned. */
export async function listAlerts({ store, zones }: ServiceContext, request: api.ListAlertsRequest) {
  const { statuses, pageToken } = request;
  const locator = await zones.locator();
  const wanted = filterFrom(request.filter, locator);
  const [lastTile, lastId = ''] = pageToken.split('/');
  const tiles = request.tiles.length > 0 ? [...new Set(request.tiles)] : await listTiles(store);
  const alerts: Alert[] = [];
  let bytes = 0;
  for (const tile of tiles.filter((each) => each >= lastTile).sort()) {
    const listed = await readAlerts(store, tile);
    const reviews = listed.length > 0 ? await readReviews(store, tile, listed) : undefined;
    const later = listed.filter(({ id }) => tile > lastTile || id > lastId).sort((a, b) => (a.id < b.id ? -1 : 1));
    for (const [at, found] of later.entries()) {
      if (at % ALERTS_PER_YIELD === 0) await setImmediate();
      if (statuses.length > 0 && !statuses.includes(toWireStatus(found.status))) continue;
      const alert = describeAlert(found, reviews?.get(found.id), locator);
      if (!passesFilter(alert, wanted)) continue;
      const last = alerts.at(-1);
      if (last && (alerts.length === pageSize(request.pageSize) || bytes > MAX_PAGE_BYTES)) {
        return create(api.ListAlertsResponseSchema, { alerts, nextPageToken: `${last.tile}/${last.id}` });
      }
      alerts.push(toWireAlert(alert));
      bytes += sizeOfAlert(alerts.at(-1)!);
    }
  }
  return create(api.ListAlertsResponseSchema, { alerts });
}

export function streamAlerts({ store, zones }: ServiceContext, channel: Channel, request: api.StreamAlertsRequest) {
  const passing = defer(async () => {
    const locator = request.filter?.zones.length ? await zones.locator() : undefined;
    return announcedFilter(filterFrom(request.filter, locator), store, locator);
  });
  return passing.pipe(
    switchMap((passes) =>
      channel.alerts.pipe(
        filter((changed) => !changed || among(request.tiles, changed.alert?.tile)),
        concatMap(async (changed) => changed && (await passes(changed)) && { changed }),
        filter((response) => response !== false),
      ),
    ),
  ) satisfies Feed<object>;
}

export async function review({ store, zones, log }: ServiceContext, request: api.ReviewAlertRequest) {
  const { id, note } = request;
  const state = wordFor('verdict', Verdict, request.verdict, REVIEW_STATES);
  const locator = await zones.locator();
  const alert = await reviewAlert(store, { id, note, verdict: state === 'unreviewed' ? null : state });
  if (!alert) throw new CallError(status.NOT_FOUND, 'No such alert is listed. ListAlerts gives the ids.');
  log.info({ id, verdict: state }, 'reviewed');
  return { alert: toWireAlert(describeAlert(alert, alert.review, locator)) };
}
