/** The types that the server sends to the page. Positions are in the tile's pixels, from its first row and column. */
import type { Alert } from '../monitoring/alert.js';
import type { IsoDate } from '../raster/calendar.js';
import type { Region } from '../raster/cube.js';
import type { DescribedAlert } from '../sinks/alert-filter.js';
import type { SeriesRow } from '../sinks/published.js';
import type { Polygon } from '../vector/polygons.js';
import type { DroughtClass, ZoneRow, ZoneSeries } from '../zones/types.js';

export type Pixel = [column: number, row: number];

export interface StoreInfo {
  location: string;
  tiles: string[];
}

export interface PublishedDate {
  date: IsoDate;
  revision: number;
  /** Whether any scene arrived for this date. */
  observed: boolean;
}

export interface TileInfo {
  tile: string;
  /** Rises with every update. A request that names it is never answered from an older state. */
  generation: number;
  /** Changes once an update's alerts can be read. */
  alertsVersion: string;
  index: 'ndvi' | 'evi';
  method: string;
  crs: string;
  width: number;
  height: number;
  /** A pixel's height on the map, in pixel widths. Negative when the first row is the southernmost. */
  aspect: number;
  /** A pixel's width on the ground at the tile's middle. Null without a coordinate system. */
  metres: number | null;
  overviews: number;
  dates: PublishedDate[];
}

/** A tile, with what changes apart from its updates. */
export interface TileState extends TileInfo {
  reviewsVersion: string;
  /** Null when the store has no zones. `set` changes with their outlines, and `version` with their figures. */
  zones: { set: string; version: string; hasClasses: boolean } | null;
}

export interface PixelSeries {
  pixel: Pixel;
  /** The position of the pixel's centre. */
  lonLat: [lon: number, lat: number] | null;
  rows: SeriesRow[];
}

export interface MappedAlert extends Omit<DescribedAlert, 'geometry'> {
  /** Each ring is column, row, column, row and so on. Empty without a coordinate system. */
  rings: number[][];
  box: Region;
  /** A pixel inside it. */
  pixel: Pixel;
}

export const wasOpenOn = ({ onset, closedOn }: Pick<Alert, 'onset' | 'closedOn'>, date: IsoDate): boolean =>
  onset <= date && (!closedOn || date < closedOn);

/** The part of a zone that lies on a tile. */
export interface MappedZone {
  id: string;
  label: string;
  /** Each ring is column, row, column, row and so on. Its last point joins its first. */
  rings: number[][];
  box: Region;
  /** A point inside it. */
  centre: [column: number, row: number];
}

export interface ZoneEntry {
  id: string;
  label: string;
  tiles: string[];
  row: ZoneRow | null;
}

/** One zone on one date. Its positions are in degrees, since a zone may span tiles. */
export interface Bulletin extends ZoneSeries {
  date: IsoDate;
  /** The zone and those around it. */
  places: { id: string; class: DroughtClass | null; polygons: Polygon[] }[];
  /** The first of the `alertCount` that were open in it: confirmed ones, then the largest. */
  alerts: DescribedAlert[];
  alertCount: number;
}

/** A band is sent in square chunks of this side, as little-endian Int16. */
export const CHUNK_SIDE = 512;

/** A chunk's position. Level 0 is the full image, and higher levels are overviews. */
export interface Chunk {
  level: number;
  column: number;
  row: number;
}

/** The chunk's region, in its level's pixels. Its width or height is 0 when it lies outside the image. */
export function regionOf({ level, column, row }: Chunk, size: { width: number; height: number }): Region {
  const [x, y] = [column * CHUNK_SIDE, row * CHUNK_SIDE];
  const left = (length: number, from: number): number =>
    Math.max(0, Math.min(CHUNK_SIDE, Math.ceil(length / 2 ** level) - from));
  return { x, y, width: left(size.width, x), height: left(size.height, y) };
}
