import type { Size } from '../raster/blocks.js';
import type { Calendar, IsoDate } from '../raster/calendar.js';
import type { Grid } from '../raster/grid.js';
import type { Settings } from '../settings.js';
import type { SceneRecord } from './scene-record.js';

/** The version of everything under `.state`. A change to any stored form raises it and brings a migration. */
export const FORMAT = 2;

export interface CompositeRecord {
  date: IsoDate;
  /** None for a composite that never came; several when scenes were merged. */
  scenes: SceneRecord[];
  /** The generation of the update that brought its first scene, or that last solved the whole tile anew. */
  arrival?: number;
  /** Absent for history. */
  published?: Publication;
}

export interface Publication {
  revision: number;
  /** The updates that wrote the first image and the current one. */
  first: string;
  current: string;
  /** Set once the image first published is gone. `first` is then a later one, of this revision. */
  firstRevision?: number;
}

export type PublishedComposite = CompositeRecord & { published: Publication };

/** What a store command did to a tile. */
export interface TileChange {
  kind: 'retracted' | 'rebuilt' | 'repaired' | 'pruned' | 'removed';
  /** Dates that were published, and no longer are. */
  removedDates: IsoDate[];
  /** The date that was retracted. */
  date?: IsoDate;
}

/** What one update wrote, or made obsolete. */
export interface Written {
  update: string;
  /** Dates with an image. */
  images: IsoDate[];
  /** Names of state objects. */
  pieces: string[];
}

/** Counts of the newest composite's observed pixels: scored, anomalously low, and with too little history to score. */
export interface AnomalyCounts {
  judged: number;
  low: number;
  unjudged: number;
}

/** Sums over the cells that are good in both a tile's own scene and its successor's, in stored units. */
export interface PairSums {
  /** Pairs too far apart to be the same clear ground. They are left out of the sums. */
  apart: number;
  count: number;
  own: number;
  other: number;
  ownSquares: number;
  otherSquares: number;
}

/** The product that a tile carries on with, and how the two compare on each date that both have. */
export interface Succession {
  product: string;
  overlap: Record<IsoDate, PairSums>;
}

/** All that is known of a tile. Writing it is an update's commit. */
export interface Manifest {
  format: typeof FORMAT;
  tile: string;
  /** Counts the commits. */
  generation: number;
  /** The id of the update that wrote this: its generation and a digest of all that went into it. */
  update: string;
  product: string;
  succession?: Succession;
  index: 'ndvi' | 'evi';
  calendar: Calendar;
  grid: Grid;
  block: Size;
  method: string;
  /** The method, and the other settings that differ from their defaults. */
  settings: Partial<Settings>;
  /** Of a tile begun in format 1: its last generation then, that format's digest, and whether its options are lost. */
  format1?: { until: number; settings: string; isLost: boolean };
  /** The generation that began the tile, if one of its name was removed before. */
  since?: number;
  /** The last revision of each date that was published and then taken out, so that no revision's id is used twice. */
  retired?: Record<IsoDate, number>;
  /** Present when a store command made this update. */
  change?: TileChange;
  /** Earlier composites are history. Empty when all are published. */
  publishFrom: IsoDate;
  /** In date order, with no calendar date skipped. */
  composites: CompositeRecord[];
  /** For each state object's name, the update that last wrote it. Every block has one object of each name. */
  pieces: Record<string, string>;
  /**
   * For runs of blocks, in order: how many, and the generation from which they have state objects. 0 for blank blocks,
   * which no scene has reached. Absent when every block has had them from the start.
   */
  blockSince?: [count: number, generation: number][];
  /** What this update made obsolete, to delete once the items no longer link to it. */
  superseded: Written[];
  condition: AnomalyCounts;
}

/** What takes the place of a removed tile's manifest, so that no update under way can commit on top of it. */
export interface Tombstone {
  format: typeof FORMAT;
  tile: string;
  generation: number;
  /** `begun` until the tile's objects are deleted and the removal is announced. */
  removal: 'begun' | 'done';
  removedDates: IsoDate[];
}

/** What lies under a tile's manifest key: a manifest, a tombstone, or nothing. */
export interface Head {
  manifest?: Manifest;
  tombstone?: Tombstone;
  version?: string;
}

export const generationOf = (update: string): number => Number.parseInt(update, 10);

/** The state object with what a block carries from one update to the next, beside its composites. */
export const MODEL_OBJECT = 'model';

/** The state object with the tile's alerts. There is one for the whole tile, and not one for each block. */
export const ALERTS_OBJECT = 'alerts';

/** The state object with the span (half-year) of composites that holds `date`. An update rewrites only those it touches. */
export const spanObject = (date: IsoDate): string => `${date.slice(0, 4)}${date.slice(5) < '07' ? 'a' : 'b'}`;

/** The state object that keeps a merged composite's scenes separately, so that one of them can be replaced later. */
export const scenesObject = (date: IsoDate): string => `scenes-${date}`;

export const sceneKey = ({ date, part }: { date: IsoDate; part: string }): string => `${date}/${part}`;

/** The composites whose current revision this manifest's own update made. */
export function revisedBy(manifest: Manifest): PublishedComposite[] {
  return publishedIn(manifest).filter(({ published }) => published.current === manifest.update);
}

export function publishedIn(manifest: Manifest): PublishedComposite[] {
  return manifest.composites.filter((composite): composite is PublishedComposite => !!composite.published);
}
