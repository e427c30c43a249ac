import type { IsoDate } from '../raster/calendar.js';

export const ALERT_KINDS = ['loss', 'gain'] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

/** A provisional alert is confirmed or withdrawn. A confirmed one ends by recovering, or by becoming the new normal. */
export const ALERT_STATUSES = ['provisional', 'confirmed', 'withdrawn', 'ended'] as const;
export type AlertStatus = (typeof ALERT_STATUSES)[number];

/** A `local` change stands out from the land around it, as a clearing does. That land shares a `regional` one. */
export type AlertScope = 'local' | 'regional';

export type Position = [lon: number, lat: number];

/** RFC 7946: closed rings, the outer one anticlockwise and holes clockwise, cut at the antimeridian. */
export type Geometry =
  { type: 'Polygon'; coordinates: Position[][] } | { type: 'MultiPolygon'; coordinates: Position[][][] };

/**
 * An area of neighbouring pixels that lost or gained vegetation together. It is plain JSON. Its dates are those of
 * composites, never of the clock.
 *
 * @example
 * const confirmedLosses = (alerts: Alert[]) =>
 *   alerts.filter(({ kind, status }) => kind === 'loss' && status === 'confirmed');
 */
export interface Alert {
  /** Such as `h12v10-loss-20040828-412-87`: the tile, the kind, and the onset, column and row when first seen. */
  id: string;
  tile: string;
  kind: AlertKind;
  status: AlertStatus;
  /** The first composite that showed the change. */
  onset: IsoDate;
  confirmedOn: IsoDate | null;
  /** When it was withdrawn or ended. */
  closedOn: IsoDate | null;
  /** The date of the newest composite when any field last changed. */
  updatedOn: IsoDate;
  /** The id of the alert that absorbed this one when the two grew together. */
  mergedInto: string | null;
  pixels: number;
  /** Null when the size of a pixel is unknown. */
  hectares: number | null;
  /** The mean departure from the seasonal expectation, in index units: negative for a loss. */
  magnitude: number;
  /** The strength of the evidence, from 0 to 1. */
  confidence: number;
  /** Null when too little of its surroundings was seen, for a point series, and for alerts closed by older versions. */
  scope: AlertScope | null;
  /** Null when the tile has no coordinate system. */
  geometry: Geometry | null;
}

/** A message about a change to an alert. Repeating an update repeats its messages, with the same ids. */
export interface AlertMessage {
  /** `<alert id>/<n>`, for the nth message about that alert. */
  id: string;
  /** `status` for a new alert or a change of status; `growth` when its area has grown markedly. */
  reason: 'status' | 'growth';
  alert: Alert;
}

export const isOpen = ({ status }: Pick<Alert, 'status'>): boolean =>
  status === 'provisional' || status === 'confirmed';

export interface AlertCollection {
  type: 'FeatureCollection';
  features: { type: 'Feature'; id: string; geometry: Alert['geometry']; properties: Omit<Alert, 'geometry'> }[];
}

/** The content of `alerts.geojson`. */
export function toGeoJson(alerts: readonly Alert[]): AlertCollection {
  return {
    type: 'FeatureCollection',
    features: alerts.map(({ geometry, ...properties }) => ({
      type: 'Feature',
      id: properties.id,
      geometry,
      properties,
    })),
  };
}

export const fromGeoJson = ({ features }: AlertCollection): Alert[] =>
  features.map(({ geometry, properties }) => ({ ...properties, scope: properties.scope ?? null, geometry }));
