// Puts the API's filters and the announced alerts in the terms of `passesFilter`.
import { VerdureError } from '../../errors.js';
import * as wire from '../../generated/verdure/v1/events_pb.js';
import type * as api from '../../generated/verdure/v1/service_pb.js';
import {
  ALERT_KINDS,
  ALERT_STATUSES,
  type AlertKind,
  type AlertStatus,
  type Geometry,
} from '../../monitoring/alert.js';
import { checkFilter, passesFilter, REVIEW_STATES, type AlertFilter, type Review } from '../../sinks/alert-filter.js';
import { readAlerts } from '../../sinks/published.js';
import { parseJson } from '../../store/json.js';
import type { Store } from '../../store/store.js';
import { parseBox } from '../../vector/polygons.js';
import type { ZoneLocator } from '../../zones/locator.js';

type Enum = Record<number, string | undefined>;

const nameIn = (values: Enum, value: number): string | undefined => values[value]?.toLowerCase();

/** The word for an enum's value. Throws `INPUT` unless it is one of `allowed`. */
export function wordFor<Word extends string>(
  field: string,
  values: Enum,
  value: number,
  allowed: readonly Word[],
): Word {
  const word = allowed.find((each) => each === nameIn(values, value));
  if (word) return word;
  throw new VerdureError(
    'INPUT',
    `"${field}" cannot be ${nameIn(values, value) ?? value}. Give ${allowed.join(', ')}.`,
  );
}

/** A request's filter. Throws `INPUT` or `USAGE` for one that could pass nothing. */
export function filterFrom(given: Partial<api.AlertFilter> = {}, locator?: ZoneLocator): AlertFilter {
  const { zones, bbox = [], kinds, statuses, reviews, minHectares, maxHectares } = given;
  const filter: AlertFilter = {
    ...{ zones, minHectares, maxHectares },
    box: bbox.length > 0 ? parseBox(bbox.join(), 'bbox') : undefined,
    kinds: kinds?.map((kind) => wordFor('kinds', wire.AlertKind, kind, ALERT_KINDS)),
    statuses: statuses?.map((status) => wordFor('statuses', wire.AlertStatus, status, ALERT_STATUSES)),
    reviews: reviews?.map((verdict) => wordFor('reviews', wire.Verdict, verdict, REVIEW_STATES)),
  };
  checkFilter(filter, locator?.zones);
  return filter;
}

/** Parsed once for all the streams that share a message. */
const geometries = new WeakMap<wire.Alert, Promise<Geometry | null>>();

/** A polygon too large for a message is taken from the store. */
async function readGeometry(store: Store, { id, tile, geometry }: wire.Alert): Promise<Geometry | null> {
  if (geometry) return parseJson<Geometry>(Buffer.from(geometry)) ?? null;
  return (await readAlerts(store, tile)).find((listed) => listed.id === id)?.geometry ?? null;
}

/**
 * A test for announced alerts. It works their zones out again, since a message lists only so many, and may be older
 * than the zones.
 */
export function announcedFilter(filter: AlertFilter, store: Store, locator?: ZoneLocator) {
  const { zones = [], box, ...plain } = filter;
  return async ({ alert }: wire.AlertChanged): Promise<boolean> => {
    if (!alert) return false;
    const facts = {
      kind: nameIn(wire.AlertKind, alert.kind) as AlertKind,
      status: nameIn(wire.AlertStatus, alert.status) as AlertStatus,
      hectares: alert.hectares ?? null,
      review: alert.review ? ({ verdict: nameIn(wire.Verdict, alert.review.verdict) } as Review) : null,
      zones: [],
    };
    if (!passesFilter(facts, plain)) return false;
    if (zones.length === 0 && !box) return true;
    if (!geometries.has(alert)) geometries.set(alert, readGeometry(store, alert));
    const geometry = await geometries.get(alert)!;
    const touched = zones.length > 0 ? (locator?.touching(geometry) ?? []) : [];
    return passesFilter({ ...facts, geometry, zones: touched }, { zones, box });
  };
}
