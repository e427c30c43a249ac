import { create } from '@bufbuild/protobuf';
import * as wire from '../generated/verdure/v1/events_pb.js';
import type { Alert, AlertMessage } from '../monitoring/alert.js';
import type { Announcement } from '../sinks/tiles.js';

/** Well under a broker's default limit of 1 MB. A larger message would block its tile permanently. */
const MAX_GEOMETRY_BYTES = 512_000;

const upper = <Text extends string>(text: Text) => text.toUpperCase() as Uppercase<Text>;

export function toTilesPublished(
  store: string,
  { method, revisions }: Pick<Announcement, 'method' | 'revisions'>,
): wire.TilePublished[] {
  return revisions.map(({ item, image, ...revision }) =>
    create(wire.TilePublishedSchema, { ...revision, method, item: `${store}/${item}`, image: `${store}/${image}` }),
  );
}

/** The message about what a store command did, if one made this announcement. */
export function toTileChanges({ tile, change }: Announcement): wire.TileChanged[] {
  return change
    ? [create(wire.TileChangedSchema, { ...change, tile, kind: wire.TileChangeKind[upper(change.kind)] })]
    : [];
}

export function toWireAlert(alert: Alert): wire.Alert {
  const geometry = alert.geometry ? JSON.stringify(alert.geometry) : '';
  return create(wire.AlertSchema, {
    ...alert,
    kind: wire.AlertKind[upper(alert.kind)],
    status: wire.AlertStatus[upper(alert.status)],
    scope: wire.AlertScope[upper((alert as { scope?: 'local' | 'regional' | null }).scope ?? 'unspecified')],
    confirmedOn: alert.confirmedOn ?? '',
    closedOn: alert.closedOn ?? '',
    mergedInto: alert.mergedInto ?? '',
    hectares: alert.hectares ?? undefined,
    geometry: geometry.length > MAX_GEOMETRY_BYTES ? '' : geometry,
  });
}

export const toAlertChanged = ({ id, reason, alert }: AlertMessage): wire.AlertChanged =>
  create(wire.AlertChangedSchema, { id, reason: wire.AlertReason[upper(reason)], alert: toWireAlert(alert) });
