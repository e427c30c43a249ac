import { errorOf, runHoldout } from '../methods/holdout.js';
import type { Task } from '../methods/method.js';
import { methodNamed } from '../methods/registry.js';
import { Screening } from '../methods/screen/screening.js';
import { summarise } from '../methods/summary.js';
import { trendFilter } from '../methods/trend-filter.js';
import { Uncertainty } from '../methods/uncertainty/index.js';
import { detect } from '../monitoring/detect.js';
import type { BandName } from '../raster/bands.js';
import { Flag, NODATA, planeOf, type Cube, type Plane } from '../raster/cube.js';
import type { Settings } from '../settings.js';
import type { WindowPlan } from '../window/plan.js';
import { clearUnseen } from '../window/unseen.js';
import { Stopwatch, type UpdateStats } from './stats.js';

/** What a block keeps from one update to the next. The order is that of the stored object. */
export type BlockState = [model: Uint8Array, calibration: Uint8Array, detector: Uint8Array];

export interface BlockTask extends Pick<WindowPlan, 'from' | 'changedFrom' | 'targets'> {
  settings: Settings;
  carried?: BlockState;
  /** Varies the withheld sample from block to block. */
  seed: number;
  pixelHectares?: number;
}

export interface Reconstruction {
  /** Every band of one of the targets. */
  bandsAt: (t: number) => Record<BandName, Int16Array>;
  /** Only the `filled` band. */
  filledAt: (t: number) => Int16Array;
  carried: BlockState;
  /** The block's changes, for `trackAlerts`. */
  events: Uint8Array;
  stats: UpdateStats;
}

/**
 * Screen, fill and smooth a block's window, and detect its changes. Its gaps are filled in place, and `cube.screened` is
 * brought up to date. Its observations and flags come out as they went in, so it can be saved or solved again.
 */
export function reconstructBlock(cube: Cube, task: BlockTask, stopwatch = new Stopwatch()): Reconstruction {
  const { from, changedFrom, targets, settings, carried, pixelHectares } = task;
  const method = methodNamed(settings.method);
  const solve: Task = { from, warm: carried && { model: carried[0], changedFrom } };
  const unseen = clearUnseen(cube);
  const screening = new Screening(cube, from, settings.screen !== 'off');
  stopwatch.lap('screen');

  const { clear } = screening;
  const holdout = runHoldout(clear, solve, method, settings.methodOptions, task.seed);
  const { reports, model } = method.complete(clear, solve, settings.methodOptions);
  const uncertainty = new Uncertainty(clear, holdout, carried?.[1]);
  stopwatch.lap('complete');

  const first = targets.at(0) ?? cube.days.length - 1;
  const smoothed = trendFilter(clear, first, settings.trendOptions);
  const screenCounts = screening.finish(changedFrom);
  stopwatch.lap('smooth');

  const detection = { from: first, changedFrom, revise: settings.revise, state: carried?.[2], pixelHectares };
  const { anomaly, alert, state, events, counts } = detect(cube, detection, settings.alertOptions);
  stopwatch.lap('detect');

  const cells = cube.width * cube.height;
  const plane = (planes: Int16Array, t: number): Int16Array =>
    planes.subarray((t - first) * cells, (t - first + 1) * cells);
  return {
    bandsAt(t) {
      const flag = new Int16Array(planeOf(clear, t).flags);
      for (const { pixel, flag: why } of unseen) flag[pixel] = why;
      return {
        filled: screening.filledAt(t),
        smoothed: plane(smoothed, t),
        flag,
        uncertainty: uncertainty.band(t),
        anomaly: plane(anomaly, t),
        alert: plane(alert, t),
        screened: screening.screenedAt(t),
      };
    },
    filledAt: (t) => screening.filledAt(t),
    carried: [model, uncertainty.calibration, state],
    events,
    stats: {
      solver: summarise(reports),
      withheld: errorOf(holdout),
      cells: countCells(cube, changedFrom),
      screen: screenCounts,
      condition: counts,
      seconds: stopwatch.seconds,
    },
  };
}

function countCells(cube: Cube, from: number): UpdateStats['cells'] {
  const counts = { observed: 0, filled: 0, empty: 0 };
  for (let t = from; t < cube.days.length; t++) countPlane(planeOf(cube, t), counts);
  return counts;
}

function countPlane({ values, flags }: Plane, counts: UpdateStats['cells']): void {
  const { marginal } = Flag;
  let gaps = 0;
  let empty = 0;
  for (let cell = 0; cell < flags.length; cell++) {
    if (flags[cell] <= marginal) continue;
    gaps++;
    if (values[cell] === NODATA) empty++;
  }
  counts.observed += flags.length - gaps;
  counts.filled += gaps - empty;
  counts.empty += empty;
}
