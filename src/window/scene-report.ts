import type { IsoDate } from '../raster/calendar.js';

/** A scene that was left out of an update, as if it had never come. */
export interface SetAside {
  date: IsoDate;
  /** The file, and the band of a stack, as the user knows it. */
  label: string;
  cause: 'out-of-range' | 'too-small' | 'unreadable';
  /** One line with the file, what is wrong and the way out. */
  reason: string;
}

/** What the checks of an update's scenes found. */
export interface SceneReport {
  setAside: SetAside[];
  /** Warnings for the user, each one line. */
  notes: string[];
  /** Whether a scene is dated far beyond the tile's newest composite. One of the notes then says so. */
  dateJump: boolean;
}
