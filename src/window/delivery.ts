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
  /** For a catalogue's scene, a digest of its Item and of how that is read. It is known before anything is fetched. */
  origin?: string;
}

/** Scenes of one tile that enter its window together: one date when live, all of them for an archive. */
export interface Delivery {
  tile: string;
  /** The words from which the id may have been made in an earlier run. Absent if the id was stated. */
  idWords?: string[];
  /** The id of the product's profile. */
  product: string;
  /** Nothing named the product. It was guessed from the kind of quality layer, or from the lack of one. */
  productGuessed?: boolean;
  index: Index;
  calendar: Calendar;
  /** `stated` by the user, or `open` if the files have too few dates to show it. Absent if they do show it. */
  calendarBasis?: 'stated' | 'open';
  grid: Grid;
  /** Whether the extent may differ from the stored tile's, as Landsat's does, if the pixels line up. */
  extentVaries: boolean;
  /** In date order, with at most one scene for each date and part. */
  scenes: Scene[];
  /** True sets aside a scene that cannot be read. False refuses it, with advice to use `--skip-bad`. */
  skipBad?: boolean;
}

export const SKIP_BAD_ADVICE = 'To go on without it, give --skip-bad.';
