import type { LimitFunction } from 'p-limit';
import type { Alert } from '../monitoring/alert.js';
import type { Tracking } from '../monitoring/track.js';
import type { IsoDate } from '../raster/calendar.js';
import type { Settings } from '../settings.js';
import type { Revision, TileSink } from '../sinks/tiles.js';
import type { HeldTile } from '../store/held-tiles.js';
import type { Committed, TileState } from '../store/tile-state.js';
import type { SceneRecord } from '../window/scene-record.js';
import type { BridgedRequest, Plan } from '../window/plan.js';
import type { SceneReport } from '../window/scene-report.js';
import type { TileSettings } from '../window/tile-settings.js';
import type { UpdateStats, Stopwatch } from '../workers/stats.js';
import type { Workers } from '../workers/worker.js';

export interface Progress {
  tile: string;
  stage: 'decode' | 'solve' | 'encode' | 'publish';
  /** The share of this stage that is done, from 0 to 1. */
  done: number;
}

/** One try at one request or amendment, with all that the operators need for it. Each operator adds its results. */
export interface Update {
  tile: string;
  /** What was stated for the tile, given the method that it has. The rest comes from its manifest. */
  stated: (method: string | undefined) => Partial<Settings>;
  state: TileState;
  /** What is in memory from the tile's last update. */
  held: HeldTile;
  sink: TileSink;
  workers: Workers;
  /** Shared by all tiles but the small ones. It bounds the blocks held in memory. */
  blockSlots: LimitFunction;
  scratch: string;
  stopwatch: Stopwatch;
  report: (stage: Progress['stage'], done: number) => void;
}

export interface Restored extends Update, TileSettings {
  previous: Committed | undefined;
  /** The version of the manifest or tombstone that the commit must replace. */
  headVersion: string | undefined;
  /** The generation that this update would commit. */
  generation: number;
}

export interface Opened extends Restored {
  request: BridgedRequest;
  /** For the user, beside those that the checks of the scenes give. */
  notes?: string[];
}

export interface Decoded extends Opened {
  scenes: SceneRecord[];
  checks: SceneReport;
  outOfRange: number;
}

export interface Planned extends Omit<Decoded, 'request' | 'scenes'> {
  plan: Plan;
}

export interface Solved extends Planned {
  stats: UpdateStats;
}

export interface Tracked extends Solved {
  tracked: Omit<Tracking, 'alertState'>;
}

/** What became of a request. */
export interface Outcome extends UpdateStats {
  tile: string;
  /** `unchanged` when every scene was a duplicate, or older than the one held. */
  status: 'updated' | 'unchanged';
  method: string;
  /** The tile's newest composite. */
  newest: IsoDate | undefined;
  revisions: Revision[];
  /** All that `alerts.geojson` now lists, and how many more the limits left out. Empty when `unchanged`. */
  alerts: Alert[];
  alertsOmitted: number;
  /** Input values outside the product's range, which were taken as missing. */
  outOfRange: number;
  /** Scenes that were set aside, and warnings about the others. */
  checks: SceneReport;
}

/** A counter that reports a stage's progress each time it is called. */
export function stepsOf({ report }: Update, stage: Progress['stage'], total: number): () => void {
  let done = 0;
  return () => report(stage, ++done / total);
}
