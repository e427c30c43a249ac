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

/** The value of the site or quality column option that means "there is no such column". */
export const NONE = 'none';

/** The user's options for a table. A column is given by its name, or by its number from 1. */
export interface PointOptions extends InputOptions {
  siteColumn?: string[];
  /** One column of dates; or two, the year and the day of the year; or three, the year, the month and the day. */
  dateColumn?: string[];
  /** With several, each is a series of its own. */
  valueColumn?: string[];
  qualityColumn?: string;
  qualityKind?: QualityKind;
}
