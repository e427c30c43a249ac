/** What the rest of Verdure sees of zones. All of it is plain JSON, and this file imports only types. */
import type { IsoDate } from '../raster/calendar.js';
import type { Box, Point, Polygon } from '../vector/polygons.js';

/** From worst to best. */
export const DROUGHT_CLASSES = ['extreme', 'severe', 'moderate', 'normal', 'above normal'] as const;
export type DroughtClass = (typeof DROUGHT_CLASSES)[number];

/** The `vci3m` at which each class but the last ends. */
export const CLASS_BREAKS = [10, 20, 35, 50] as const;

/** Under this `vci3m` a zone is in drought. */
export const DROUGHT_VCI = 35;

export interface ZoneInfo {
  /** Up to 48 of `a-z`, `0-9` and `-`. It does not depend on the zone's place in its file. */
  id: string;
  /** The user's text. It may be empty, or shared with other zones. */
  name: string;
  /** The name, made unique and never empty: "Lake (2)", "Zone 7". Still the user's text. */
  label: string;
  box: Box;
  /** A point inside it, for its label. */
  centre: Point;
}

export interface Zone extends ZoneInfo {
  polygons: Polygon[];
}

/** First and last year. */
export type Years = [from: number, to: number];

/** One zone on one date. A figure that cannot be given is null, and `reason` then says why. */
export interface ZoneRow {
  date: IsoDate;
  value: number | null;
  vci: number | null;
  /** The VCI of the `filled` band. It is noisier, but later composites hardly revise it, so the outlook starts from it. */
  filledVci: number | null;
  vci3m: number | null;
  percentOfMedian: number | null;
  z: number | null;
  class: DroughtClass | null;
  /** The share of the weight that was seen, and not filled. */
  observedShare: number | null;
  /** The share of the weight whose z is under -1. */
  criticalShare: number | null;
  /** Under a provisional or confirmed alert of loss. */
  alertHectares: number | null;
  confirmedHectares: number | null;
  /** The area that has a value, times the mask. */
  hectares: number;
  /** The share of the zone that lies on tiles with this date. It passes 1 where tiles overlap. */
  coveredShare: number;
  baseline: Years | null;
  /** How many of those years have this season. */
  baselineYears: number;
  /** Empty when every figure is given. */
  reason: string;
}

export interface ZoneStatus extends ZoneInfo {
  tiles: string[];
  /** The newest date that all its tiles have. Null when it lies on none. */
  latest: ZoneRow | null;
  /** The class last announced. It follows `latest.class` down at once, and up only once the recovery is clear. */
  announcedClass: DroughtClass | null;
  /** The date on which `announcedClass` was taken up. */
  since: IsoDate | null;
}

export interface ZoneOverview {
  /** Changes whenever any figure does. */
  version: string;
  /** In the order of their file. */
  zones: ZoneStatus[];
}

/** How the outlook did on this zone's past, each time fitted only on what came before. */
export interface OutlookSkill {
  forecasts: number;
  rmse: number;
  /** The RMSE of taking the last VCI to hold. */
  persistenceRmse: number;
  /** The share of outcomes that lay within the 90 % interval. Null until enough intervals were given. */
  coverage: number | null;
}

export interface OutlookStep {
  /** Composites ahead: 1 to 3. */
  ahead: number;
  date: IsoDate;
  vci3m: number;
  /** The 90 % interval. */
  low: number;
  high: number;
  /** The chance, from 0 to 1, that `vci3m` is under 35 on that date. */
  droughtChance: number;
  skill: OutlookSkill;
}

export interface Outlook {
  /** The last date that it knows of. */
  from: IsoDate | null;
  /** Empty when there is no outlook, and `reason` then says why. */
  steps: OutlookStep[];
  reason: string;
}

export interface ZoneSeries {
  zone: ZoneStatus;
  rows: ZoneRow[];
  outlook: Outlook;
}

export interface ClassChange {
  /** `<zone id>/<date>/<n>`, for the zone's nth change. The same however often it is sent. */
  id: string;
  zone: Pick<ZoneInfo, 'id' | 'name' | 'label' | 'box'>;
  from: DroughtClass;
  to: DroughtClass;
  /** The figures that brought it about. */
  row: ZoneRow;
}

/** Simplified, for drawing. Longitudes are continuous, so they may pass 180. */
export interface ZoneOutlines {
  type: 'FeatureCollection';
  features: {
    type: 'Feature';
    id: string;
    properties: ZoneInfo;
    geometry: { type: 'MultiPolygon'; coordinates: Polygon[] };
  }[];
}

/** What defines the figures: the flags of `verdure zones`, and the service's `zones` settings. */
export interface ZoneOptions {
  /** A vector file, or `FILE#LAYER`. */
  file: string;
  nameField?: string;
  baseline?: Years;
  /** A GeoTIFF of weights, on any grid. */
  mask?: string;
  /** By default, every tile of the store. */
  tiles?: string[];
}
