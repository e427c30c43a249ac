import { createHash } from 'node:crypto';
import type { IsoDate } from '../raster/calendar.js';
import { digestOf } from './digest.js';
import type { OffsetEvidence } from './scene-offset.js';
import type { SceneSource } from './scene-source.js';
import type { SceneStats } from './scene-stats.js';

/** A scene that a composite holds. The optional fields are absent in format 1. */
export interface SceneRecord {
  date: IsoDate;
  part: string;
  stamp: string;
  /** The roles of the layers it was read from, so that one whose quality layer comes later is read again. */
  roles: string;
  /** Checksum of the decoded values and flags. */
  digest: string;
  /** A digest of how it was read, so that it is read again when that is corrected. */
  reading?: string;
  /** As the scene's. */
  origin?: string;
  /** A digest of its files' names, by which an event for it is known again. Absent if the user stated how to read it. */
  names?: string;
  stats?: SceneStats;
  /** For Sentinel-2's reflectances. A later scene that does not show its offset follows this one. */
  offsetEvidence?: OffsetEvidence;
}

/** A digest of the names of some files, wherever they lie. */
export const namesDigest = (paths: readonly string[]): string =>
  digestOf([...new Set(paths.map((path) => path.split(/[\\/]/).at(-1)))].sort());

export function withNames(record: SceneRecord, { layers, stated, area }: SceneSource): SceneRecord {
  return stated || area ? record : { ...record, names: namesDigest(layers.map(({ path }) => path)) };
}

/** A digest of all that turns a scene's stored numbers into values and flags. Where its files lie is no part of it. */
export function readingDigest({ product, layers, area, unchecked = false, trusted = false }: SceneSource): string {
  const rules = layers.map(({ role, band, scale, offset, nodata, lowest, rule }) => {
    return [role, band, scale, offset, nodata.toSorted(), lowest, rule];
  });
  return createHash('sha256')
    .update(JSON.stringify([product, unchecked, trusted, rules, ...(area ? [area.digest] : [])]))
    .digest('hex')
    .slice(0, 8);
}
