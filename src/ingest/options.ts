import type { IsoDate } from '../raster/calendar.js';
import type { Index } from '../window/scene-source.js';
import type { DateOrder } from './text/dates.js';

/** West, south, east and north: in degrees, or in the grid's own units when they cannot be degrees. */
export type Bbox = [west: number, south: number, east: number, north: number];

/** What the user may say about the inputs. Each overrides what names and tags tell. */
export interface InputOptions {
  product?: string;
  /** Picks this tile when the inputs name it. Otherwise, the id to give them. */
  tile?: string;
  /** A text file with a date for each band of a stack, or for each file. */
  dates?: string;
  dateOrder?: DateOrder;
  index?: Index;
  bbox?: Bbox;
  /** A stored number times `scale`, plus `offset`, is the index or the reflectance. */
  scale?: number;
  offset?: number;
  /** One more stored number that means "no data". */
  nodata?: number;
}

export interface DiscoverOptions extends InputOptions {
  /** A folder for GeoTIFF copies of what only GDAL reads. It must last as long as the scenes are read. */
  scratch?: string;
  /** The date of the one scene that the inputs hold. Of a dated stack, it picks that band. */
  date?: IsoDate;
  stamp?: string;
  /** Asked with the real, absolute path of every file and folder before it is opened. */
  allowPath?: (path: string) => boolean | Promise<boolean>;
}

/** What discovery has to tell besides its scenes. */
export interface Notes {
  skipped: { path: string; reason: string }[];
  warnings: string[];
}
