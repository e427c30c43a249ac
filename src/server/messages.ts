import { create } from '@bufbuild/protobuf';
import * as wire from '../generated/verdure/v1/events_pb.js';
import type { AlertMessage, AlertStatus } from '../monitoring/alert.js';
import type { DescribedAlert, Review, ZoneName } from '../sinks/alert-filter.js';
import type { Announcement } from '../sinks/tiles.js';

/** Well under a broker's default limit of 1 MB. A larger message would block its tile permanently. */
const MAX_GEOMETRY_BYTES = 512_000;
const MAX_ZONES = 500;
/** Names are the user's, and may be long. In JSON a character takes up to 6 bytes. */
const MAX_ZONE_CHARACTERS = 50_000;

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

/** A user's text without half of a surrogate pair, which a protobuf reader refuses. */
const wellFormed = (text: string): string => Buffer.from(text).toString();

export const toZoneName = ({ id, name, label }: ZoneName): wire.ZoneName =>
  create(wire.ZoneNameSchema, { id, name: wellFormed(name), label: wellFormed(label) });

const lengthOf = ({ id, name, label }: ZoneName): number => id.length + name.length + label.length;

function toZoneNames(zones: ZoneName[]): wire.ZoneName[] {
  let characters = 0;
  return zones
    .slice(0, MAX_ZONES)
    .filter((zone) => (characters += lengthOf(zone)) <= MAX_ZONE_CHARACTERS)
    .map(toZoneName);
}

export const toWireStatus = (status: AlertStatus): wire.AlertStatus => wire.AlertStatus[upper(status)];

const toWireReview = ({ verdict, status, note, ...review }: Review): wire.AlertReview =>
  create(wire.AlertReviewSchema, {
    ...review,
    verdict: wire.Verdict[upper(verdict)],
    status: toWireStatus(status),
    note: wellFormed(note),
  });

/** An upper bound on the bytes of an alert's fields of free length. */
export const sizeOfAlert = ({ geometry, zones, review }: wire.Alert): number =>
  geometry.length + 3 * zones.reduce((sum, zone) => sum + lengthOf(zone), review?.note.length ?? 0);

export function toWireAlert(alert: DescribedAlert): wire.Alert {
  const geometry = alert.geometry ? JSON.stringify(alert.geometry) : '';
  return create(wire.AlertSchema, {
    ...alert,
    kind: wire.AlertKind[upper(alert.kind)],
    status: toWireStatus(alert.status),
    zones: toZoneNames(alert.zones),
    review: alert.review ? toWireReview(alert.review) : undefined,
    scope: wire.AlertScope[upper((alert as { scope?: 'local' | 'regional' | null }).scope ?? 'unspecified')],
    confirmedOn: alert.confirmedOn ?? '',
    closedOn: alert.closedOn ?? '',
    mergedInto: alert.mergedInto ?? '',
    hectares: alert.hectares ?? undefined,
    geometry: geometry.length > MAX_GEOMETRY_BYTES ? '' : geometry,
  });
}

export const toAlertChanged = ({ id, reason }: AlertMessage, alert: DescribedAlert): wire.AlertChanged =>
  create(wire.AlertChangedSchema, { id, reason: wire.AlertReason[upper(reason)], alert: toWireAlert(alert) });
