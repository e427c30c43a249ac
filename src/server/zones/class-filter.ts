import type { ZoneClassChanged } from '../../generated/verdure/v1/zones_pb.js';
import type { AlertFilter } from '../../sinks/alert-filter.js';
import { boxPolygon, splitBox } from '../../vector/polygons.js';
import type { ZoneLocator } from '../../zones/locator.js';

/** A test for changes of class: the zone must be among `zones`, and its outline must overlap `box`. */
export function classFilter(
  { zones = [], box }: Pick<AlertFilter, 'zones' | 'box'>,
  locator: ZoneLocator,
): (change: ZoneClassChanged) => boolean {
  const conditions = [
    ...(zones.length > 0 ? [zones.flatMap((word) => locator.named(word))] : []),
    ...(box ? [locator.touching({ type: 'MultiPolygon', coordinates: splitBox(box).map(boxPolygon) })] : []),
  ].map((allowed) => new Set(allowed.map(({ id }) => id)));
  return ({ zone }) => conditions.every((ids) => ids.has(zone?.id ?? ''));
}
