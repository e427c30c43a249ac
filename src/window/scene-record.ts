import type { IsoDate } from '../raster/calendar.js';

/** A scene that a composite holds. */
export interface SceneRecord {
  date: IsoDate;
  part: string;
  stamp: string;
  /** The roles of the layers it was read from, so that one whose quality layer comes later is read again. */
  roles: string;
  /** Checksum of the decoded values and flags. */
  digest: string;
}
