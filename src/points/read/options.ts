import type { InputOptions } from '../../ingest/options.js';

/** What a quality column may hold. `mask` is 0 or false where clear; `words` are good, marginal, snow and cloud. */
export const QUALITY_KINDS = [
  'reliability',
  'vi-quality',
  'modland',
  'qa-pixel',
  'pixel-qa',
  'bqa',
  'fmask',
  'scl',
  'qa60',
  'mask',
  'words',
] as const;
export type QualityKind = (typeof QUALITY_KINDS)[number];

/** Given for a site or quality column, it says that there is none. */
export const NONE = 'none';

/** What the user may say about a table. A column is given by its name, or by its number from 1. */
export interface PointOptions extends InputOptions {
  siteColumn?: string[];
  /** One of dates; or the year and the day of the year; or the year, the month and the day. */
  dateColumn?: string[];
  /** With several, each is a series of its own. */
  valueColumn?: string[];
  qualityColumn?: string;
  qualityKind?: QualityKind;
}
