/** The one filter of alerts, for lists, streams and webhooks. It does no I/O, and the viewer's page uses it too. */
import { VerdureError } from '../errors.js';
import type { Alert, AlertKind, AlertStatus, Geometry } from '../monitoring/alert.js';
import { clipRing, signedArea, splitBox, type Box } from '../vector/polygons.js';

export const VERDICTS = ['acknowledged', 'dismissed'] as const;
export type Verdict = (typeof VERDICTS)[number];

export const REVIEW_STATES = ['unreviewed', ...VERDICTS] as const;
export type ReviewState = (typeof REVIEW_STATES)[number];

/** In characters. */
export const MAX_NOTE_LENGTH = 1000;

/** What a person decided about an alert. */
export interface Review {
  /** The id of the alert that was reviewed. It differs on an alert that has since absorbed that one. */
  alert: string;
  verdict: Verdict;
  /** The user's text. It may be empty. */
  note: string;
  /** When, by the clock, in RFC 3339. */
  at: string;
  /** The reviewed alert's status and size at that time. */
  status: AlertStatus;
  pixels: number;
}

export interface ZoneName {
  id: string;
  name: string;
  label: string;
}

/** An alert as people see it: with the zones that it touches, and its review. */
export interface DescribedAlert extends Alert {
  zones: ZoneName[];
  review: Review | null;
}

/** An alert passes if it meets every condition that is given. An empty list is no condition. */
export interface AlertFilter {
  /** Ids, labels or names. The alert must touch one of them. */
  zones?: readonly string[];
  /** The alert's polygon must overlap it. */
  box?: Box;
  kinds?: readonly AlertKind[];
  statuses?: readonly AlertStatus[];
  /** Both ends are included. An alert of unknown area passes neither, and 0 is no limit. */
  minHectares?: number;
  maxHectares?: number;
  reviews?: readonly ReviewState[];
}

type Filterable = Pick<DescribedAlert, 'zones' | 'review' | 'kind' | 'status' | 'hectares'> & Partial<Alert>;

/** In square degrees: about a square centimetre. Less is rounding. */
const MIN_OVERLAP = 1e-14;

const isCalled = ({ id, name, label }: ZoneName, word: string): boolean =>
  word === id || word === label || (word === name && name !== '');

function overlapsBox(geometry: Geometry, box: Box): boolean {
  const polygons = geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates;
  return splitBox(box).some((part) =>
    polygons.some((rings) => {
      const [outer, ...holes] = rings.map((ring) => Math.abs(signedArea(clipRing(ring, part))));
      return holes.reduce((left, hole) => left - hole, outer) > Math.max(MIN_OVERLAP, 1e-9 * outer);
    }),
  );
}

export function passesFilter(alert: Filterable, filter: AlertFilter): boolean {
  const { zones, box, kinds, statuses, minHectares, maxHectares, reviews } = filter;
  const allows = <Value>(values: readonly Value[] | undefined, value: Value): boolean =>
    !values?.length || values.includes(value);
  return (
    allows(kinds, alert.kind) &&
    allows(statuses, alert.status) &&
    allows(reviews, alert.review?.verdict ?? 'unreviewed') &&
    (!minHectares || (alert.hectares ?? 0) >= minHectares) &&
    (!maxHectares || (alert.hectares ?? Infinity) <= maxHectares) &&
    (!zones?.length || alert.zones.some((zone) => zones.some((word) => isCalled(zone, word)))) &&
    (!box || (!!alert.geometry && overlapsBox(alert.geometry, box)))
  );
}

/**
 * Throw `INPUT` for a filter that could pass nothing, so that a misspelt zone is not taken for a quiet one.
 * `known` is every zone. Check a box with `parseBox`.
 */
export function checkFilter(filter: AlertFilter, known: readonly ZoneName[] = []): void {
  const { zones = [], minHectares = 0, maxHectares = 0 } = filter;
  const unknown = zones.find((word) => !known.some((zone) => isCalled(zone, word)));
  if (unknown !== undefined) {
    const wayOut = known.length > 0 ? "Give a zone's id, label or name." : 'No zones are configured.';
    throw new VerdureError('INPUT', `There is no zone ${JSON.stringify(unknown.slice(0, 80))}. ${wayOut}`);
  }
  if (!(minHectares >= 0 && maxHectares >= 0) || (maxHectares > 0 && maxHectares < minHectares)) {
    const rule = 'Give hectares of 0 or more, with the minimum at most the maximum.';
    throw new VerdureError('INPUT', `No alert has an area from ${minHectares} to ${maxHectares} ha. ${rule}`);
  }
}
