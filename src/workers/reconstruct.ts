import { SettledYears, type Lessons } from '../methods/settled-years.js';
import { errorOf, noHoldout, runHoldout, type Holdout } from '../methods/holdout.js';
import type { Completion, Task } from '../methods/method.js';
import { methodNamed } from '../methods/registry.js';
import { Screening } from '../methods/screen/screening.js';
import { summarise } from '../methods/summary.js';
import { trendFilter } from '../methods/trend-filter.js';
import { Uncertainty } from '../methods/uncertainty/index.js';
import { detect } from '../monitoring/detect.js';
import type { BandName } from '../raster/bands.js';
import { NODATA, planeOf, type Cube } from '../raster/cube.js';
import type { Settings } from '../settings.js';
import type { WindowPlan } from '../window/plan.js';
import { clearUnseen } from '../window/unseen.js';
import { standingWater } from '../window/water.js';
import { countCells, Stopwatch, type UpdateStats } from './stats.js';

/** What a block keeps from one update to the next. The order is that of the stored object. */
export type BlockState = [model: Uint8Array, calibration: Uint8Array, detector: Uint8Array];

export interface BlockTask extends Pick<WindowPlan, 'from' | 'changedFrom' | 'targets'> {
  settings: Settings;
  carried?: BlockState;
  /** From the update that `carried` is from. They only save time. */
  lessons?: Lessons;
  /** Varies the withheld sample from block to block. */
  seed: number;
  pixelHectares?: number;
  /** Screen and fill nothing anew, but derive the bands from the cube's estimates and verdicts as they are. */
  keepFills?: boolean;
}

export interface Reconstruction {
  /** Every band of one of the targets. */
  bandsAt: (t: number) => Record<BandName, Int16Array>;
  /** Only the `filled` band. */
  filledAt: (t: number) => Int16Array;
  carried: BlockState;
  lessons: Lessons;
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
  const first = targets.at(0) ?? cube.days.length - 1;
  const unseen = clearUnseen(cube);
  const water = standingWater(cube, Math.min(first, changedFrom));
  const settled = carried && !task.keepFills ? SettledYears.before(cube, from, task.lessons) : undefined;
  const screening = task.keepFills
    ? new Screening(cube, cube.days.length)
    : new Screening(cube, from, settings.screen !== 'off', settled);
  stopwatch.lap('screen');

  const { clear } = screening;
  const { holdout, reports, model } = complete(clear, task, settled);
  const uncertainty = new Uncertainty(clear, holdout, carried?.[1], settled);
  stopwatch.lap('complete');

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
      return water.emptied(t, {
        filled: screening.filledAt(t),
        smoothed: plane(smoothed, t),
        flag,
        uncertainty: uncertainty.band(t),
        anomaly: plane(anomaly, t),
        alert: plane(alert, t),
        screened: screening.screenedAt(t),
      });
    },
    filledAt(t) {
      const filled = screening.filledAt(t).slice();
      for (const pixel of water.at(t)) filled[pixel] = NODATA;
      return filled;
    },
    carried: [model, uncertainty.calibration, state],
    lessons: settled?.lessons ?? {},
    events,
    stats: {
      solver: summarise(reports),
      withheld: errorOf(holdout),
      cells: countCells(cube, changedFrom, water),
      screen: screenCounts,
      condition: counts,
      seconds: stopwatch.seconds,
    },
  };
}

function complete(cube: Cube, task: BlockTask, settled?: SettledYears): Completion & { holdout: Holdout } {
  const { from, changedFrom, settings, carried } = task;
  if (task.keepFills) {
    return {
      reports: [],
      model: carried?.[0] ?? new Uint8Array(),
      holdout: noHoldout(cube),
    };
  }
  const method = methodNamed(settings.method);
  const solve: Task = { from, warm: carried && { model: carried[0], changedFrom, settled } };
  const holdout = runHoldout(cube, solve, method, settings.methodOptions, task.seed);
  return { ...method.complete(cube, solve, settings.methodOptions), holdout };
}
