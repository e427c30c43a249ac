import { create } from '@bufbuild/protobuf';
import * as wire from '../../generated/verdure/v1/zones_pb.js';
import { DROUGHT_CLASSES } from '../../zones/types.js';
import type { ClassChange, DroughtClass, Outlook, ZoneRow, ZoneStatus } from '../../zones/types.js';
import { toZoneName } from '../messages.js';

/** From 1, extreme, to 5, above normal. No class is 0. */
export const toWireClass = (name: DroughtClass | null): wire.DroughtClass =>
  name ? DROUGHT_CLASSES.indexOf(name) + 1 : wire.DroughtClass.UNSPECIFIED;

export function toZoneFigures({ class: name, ...row }: ZoneRow): wire.ZoneFigures {
  const given = Object.fromEntries(Object.entries(row).filter(([, figure]) => figure !== null));
  return create(wire.ZoneFiguresSchema, { ...given, droughtClass: toWireClass(name) });
}

export const toZoneStatus = (zone: ZoneStatus): wire.ZoneStatus =>
  create(wire.ZoneStatusSchema, {
    zone: toZoneName(zone),
    bbox: zone.box,
    tiles: zone.tiles,
    latest: zone.latest ? toZoneFigures(zone.latest) : undefined,
    announcedClass: toWireClass(zone.announcedClass),
    since: zone.since ?? '',
  });

export const toWireOutlook = ({ from, steps, reason }: Outlook): wire.Outlook =>
  create(wire.OutlookSchema, {
    fromDate: from ?? '',
    steps: steps.map(({ skill, ...step }) => ({ ...step, skill: { ...skill, coverage: skill.coverage ?? undefined } })),
    reason,
  });

export const toClassChanged = ({ id, zone, from, to, row }: ClassChange): wire.ZoneClassChanged =>
  create(wire.ZoneClassChangedSchema, {
    id,
    zone: toZoneName(zone),
    fromClass: toWireClass(from),
    toClass: toWireClass(to),
    figures: toZoneFigures(row),
    bbox: zone.box,
  });
