// The calls about zones.
import { status } from '@grpc/grpc-js';
import { defer, filter, map } from 'rxjs';
import type * as api from '../../generated/verdure/v1/service_pb.js';
import type { ZoneStatus } from '../../zones/types.js';
import { filterFrom } from '../alerts/filters.js';
import type { Channel, ServiceContext } from '../channels/channel.js';
import { classFilter } from '../zones/class-filter.js';
import { toWireClass, toWireOutlook, toZoneFigures, toZoneStatus } from '../zones/messages.js';
import { CallError } from './calls.js';
import { checkDates, pageSize } from './requests.js';

const noZones = (): CallError => new CallError(status.FAILED_PRECONDITION, 'There are no zones. Set zones.file.');

async function readZones({ zones }: ServiceContext): Promise<ZoneStatus[]> {
  const overview = await zones.reader.overview();
  if (overview) return overview.zones;
  if (!zones.configured) throw noZones();
  throw new CallError(status.UNAVAILABLE, "The zones' first figures are still being worked out. Call again later.");
}

/** A page token is the id of the last zone returned. */
export async function listZones(context: ServiceContext, request: api.ListZonesRequest) {
  const { classes, pageToken } = request;
  const rest = (await readZones(context))
    .filter(({ id }) => id > pageToken)
    .filter(({ latest }) => classes.length === 0 || classes.includes(toWireClass(latest?.class ?? null)))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  const page = rest.slice(0, pageSize(request.pageSize));
  return { zones: page.map(toZoneStatus), nextPageToken: page.length < rest.length ? page.at(-1)!.id : '' };
}

export async function getZone(context: ServiceContext, request: api.GetZoneRequest) {
  const { zone: word, fromDate, toDate } = request;
  checkDates(request);
  const zones = await readZones(context);
  const zone = zones.find(({ id }) => id === word) ?? zones.find(({ label }) => label === word);
  const series = zone && (await context.zones.reader.series(zone.id));
  if (!series) {
    const cause = `There is no zone ${JSON.stringify(word.slice(0, 80))}.`;
    throw new CallError(status.NOT_FOUND, `${cause} ListZones gives the ids and labels.`);
  }
  return {
    status: toZoneStatus(series.zone),
    figures: series.rows.filter(({ date }) => date >= fromDate && (!toDate || date <= toDate)).map(toZoneFigures),
    outlook: toWireOutlook(series.outlook),
  };
}

export function streamClassChanges(
  { zones }: ServiceContext,
  channel: Channel,
  request: api.StreamClassChangesRequest,
) {
  return defer(() => {
    const locator = zones.configured;
    if (!locator) throw noZones();
    const passes = classFilter(filterFrom({ zones: request.zones, bbox: request.bbox }, locator), locator);
    return channel.classes.pipe(
      filter((changed) => !changed || passes(changed)),
      map((changed) => changed && { changed }),
    );
  });
}
