/** The types that the server sends to the page. Positions are in the tile's pixels, from its first row and column. */
import type { Alert } from '../monitoring/alert.js';
import type { IsoDate } from '../raster/calendar.js';
import type { Region } from '../raster/cube.js';
import type { SeriesRow } from '../sinks/published.js';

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

export interface PixelSeries {
  pixel: Pixel;
  /** The position of the pixel's centre. */
  lonLat: [lon: number, lat: number] | null;
  rows: SeriesRow[];
}

export interface MappedAlert extends Omit<Alert, 'geometry'> {
  /** Each ring is column, row, column, row and so on. Empty without a coordinate system. */
  rings: number[][];
  box: Region;
  /** A pixel inside it. */
  pixel: Pixel;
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
