import type { IsoDate } from '../raster/calendar.js';
import type { Years } from './types.js';

/**
 * What is added up over a zone's pixels on one date, each times the pixel's weight in hectares. Sums of different
 * blocks and tiles add up, where means would not. The kernel `zone-sums` writes them in this order.
 */
export const Sum = {
  weight: 0,
  value: 1,
  observed: 2,
  vciWeight: 3,
  vci: 4,
  percentWeight: 5,
  percent: 6,
  zWeight: 7,
  z: 8,
  critical: 9,
  alert: 10,
  confirmed: 11,
  filledVci: 12,
} as const;

export const SUMS = Object.keys(Sum).length;

/** One date of a tile. */
export interface Column {
  date: IsoDate;
  /** The baseline years that have this season. */
  years: number;
  /** `SUMS` numbers for each zone. */
  sums: Float64Array;
}

/** What one tile has of one zone. */
export interface Contribution {
  tile: string;
  index: string;
  baseline: Years;
  /** The share of the zone that lies on the tile. */
  share: number;
  columns: Column[];
  /** The zone's place among those in the columns. */
  place: number;
}
