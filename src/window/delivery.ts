import type { Calendar, IsoDate } from '../raster/calendar.js';
import type { Grid } from '../raster/grid.js';
import type { Index, SceneSource } from './scene-source.js';

/** One input image: a provider's composite, or one acquisition. It holds references, never pixels. */
export interface Scene {
  date: IsoDate;
  /** Tells apart scenes of one tile and date that are merged, such as the parts of a split export. Often empty. */
  part: string;
  /** The production timestamp. A later one sorts higher as text. Empty when there is none. */
  stamp: string;
  /** The file, and the band of a stack, as the user knows it. For messages. */
  label: string;
  /** Every file that it is read from, sidecars included, by the paths that the user gave. */
  files: string[];
  source: SceneSource;
}

/** Scenes of one tile that enter its window together: one date when live, all of them for an archive. */
export interface Delivery {
  tile: string;
  /** The id of the product's profile. */
  product: string;
  index: Index;
  calendar: Calendar;
  grid: Grid;
  /** Whether the extent may differ from the stored tile's, as Landsat's does, if the pixels line up. */
  extentVaries: boolean;
  /** In date order, with at most one scene for each date and part. */
  scenes: Scene[];
}
