import type { Calendar, IsoDate } from '../raster/calendar.js';
import type { Index } from '../window/scene-source.js';
import type { Outline } from './area.js';
import type { DateOrder } from './text/dates.js';

/** West, south, east and north: in degrees, or in the grid's own units when they cannot be degrees. */
export type Bbox = [west: number, south: number, east: number, north: number];

/** The user's options for the inputs. Each overrides what names and tags say. */
export interface InputOptions {
  /** A product's id, or a provider's name for it, such as MYD13Q1, HLSS30 or landsat-8. */
  product?: string;
  /** Selects this tile if the inputs contain it. Otherwise it is the tile id given to all of them. */
  tile?: string;
  /** A text file with a date for each band of a stack, or for each file. */
  dates?: string;
  /** How to read ambiguous dates such as 01/02/2024. */
  dateOrder?: DateOrder;
  /** How names spell their dates, where that cannot be detected. */
  datePattern?: string;
  /** The days on which the series has composites. One file alone cannot show that. */
  calendar?: Calendar;
  index?: Index;
  /** Names a file's unnamed bands in order. `-` skips one. */
  bands?: string[];
  /** A mask layer's name and what its codes mean: `CLOUD:clear=4,5,6`, `QA:cloud-bits=1-4` or `CLOUD:scl`. */
  mask?: string;
  bbox?: Bbox;
  /** In place of `bbox`, a vector file. Pixels that its polygons do not touch are missing. */
  area?: string;
  /** A stored number times `scale`, plus `offset`, is the index or the reflectance. */
  scale?: number;
  offset?: number;
  /** An extra stored number that means "no data". */
  nodata?: number;
  /** Take the values as they are, however unlike the tile's other scenes they look. */
  trustValues?: boolean;
  /** Leave out a file that would be refused, and go on with the rest. */
  skipBad?: boolean;
}

/** The options of `discover`. */
export interface DiscoverOptions extends InputOptions {
  /** A folder for GeoTIFF copies of formats that only GDAL reads. It must exist for as long as the scenes are read. */
  scratch?: string;
  /** The date of the single scene in the inputs. For a dated stack, it selects that band. */
  date?: IsoDate;
  /** The production timestamp to give every scene, instead of the one in its name. Later ones sort higher as text. */
  stamp?: string;
  /** The polygons of `area`, once they are read. */
  outline?: Outline;
  /** Refuse a `date` or `tile` that contradicts a provider's granule name. */
  checkGranules?: boolean;
  /** The series has a quality layer, even if these files do not. */
  expectsQuality?: boolean;
  /** Called with the real, absolute path of every file and folder before it is opened. Return false to reject it. */
  allowPath?: (path: string) => boolean | Promise<boolean>;
}

/** The skipped files and warnings that discovery reports besides its scenes. */
export interface Notes {
  skipped: { path: string; reason: string }[];
  warnings: string[];
}
