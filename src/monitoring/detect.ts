import { VerdureError } from '../errors.js';
import { isObserved, NODATA, planeOf, SCALE, type Cube } from '../raster/cube.js';
import type { OptionValues } from '../util/option-specs.js';
import { Baseline, firstAfter } from './baseline.js';
import { confidenceOf, ChangeDetector } from './change-detector.js';
import { componentsOf, type PixelEvent } from './components.js';
import { encodeEvents, STILL_OPEN } from './events.js';
import { resolveAlertOptions } from './options.js';
import { PixelStates } from './pixel-states.js';

/** A standard score of -2 or less is anomalously low. */
const LOW_ANOMALY = -200;
/** State and events hold a pixel's index in 16 bits. */
const MAX_PIXELS = 0xffff;

export interface DetectionTask {
  /** The first composite whose bands are wanted. */
  from: number;
  /** The first composite that is new or changed since `state` was made. */
  changedFrom: number;
  /** How many composites before the newest the next update may ask for again. */
  revise: number;
  /** The `state` that the last call for this block returned. If it does not match, detection starts from scratch. */
  state?: Uint8Array;
  pixelHectares?: number;
}

export interface Detection {
  /** The bands of the composites from `from` on, one plane after another. NODATA where a pixel was not scored. */
  anomaly: Int16Array;
  alert: Int16Array;
  state: Uint8Array;
  /** For `trackAlerts`: the events under way, and the confirmed ones that ended from `from` on. */
  events: Uint8Array;
  /** Counts of the newest composite's observations: scored, anomalously low, and not scored for lack of history. */
  counts: { judged: number; low: number; unjudged: number };
}

/**
 * Score a block's observations against each pixel's seasonal expectation. A composite's result depends only on the
 * observations up to it.
 */
export function detect(cube: Cube, task: DetectionTask, given?: OptionValues): Detection {
  const options = resolveAlertOptions(given);
  const { days, width, height, perYear } = cube;
  const { from } = task;
  const pixels = width * height;
  if (pixels > MAX_PIXELS) {
    throw new VerdureError(
      'USAGE',
      `Detection takes ${MAX_PIXELS} pixels at once, not ${width} x ${height}. Cut the cube into blocks.`,
    );
  }
  const { sensitivity, minChange, baselineYears, minHistoryYears, newNormalYears } = options;
  const settings = [
    width,
    height,
    perYear,
    sensitivity,
    minChange,
    baselineYears,
    minHistoryYears,
    newNormalYears,
  ].join();

  const states = new PixelStates(pixels);
  const resumed = task.state && states.restore(task.state, days[Math.min(from, task.changedFrom)], settings);
  // A checkpoint older than the cube has missed the composites in between. It is still better than no state.
  const start = firstAfter(days, resumed ?? -Infinity);
  const firstOpen = Math.max(start, days.length - 1 - task.revise);

  const events: PixelEvent[] = [];
  const detector = new ChangeDetector(cube, states, options, (pixel, t) => {
    if (t >= from) events.push(eventAt(states, pixel, days[t]));
  });
  const baseline = new Baseline(cube, options);
  const [anomaly, alert] = [0, 1].map(() => new Int16Array((days.length - from) * pixels));
  let state: Uint8Array = new Uint8Array();
  for (let t = start; t < days.length; t++) {
    if (t === firstOpen) state = states.save(t === start ? (resumed ?? 0) : days[t - 1], settings);
    const scores = baseline.score(t, states.since, states.onset);
    detector.step(t, scores);
    if (t < from) continue;
    anomaly.set(scores.anomaly, (t - from) * pixels);
    alert.set(scores.alert, (t - from) * pixels);
  }

  for (let pixel = 0; pixel < pixels; pixel++) {
    if (states.status[pixel] !== 0) events.push(eventAt(states, pixel, STILL_OPEN));
  }
  return {
    anomaly,
    alert,
    state,
    events: encodeEvents(componentsOf(events, cube, task.pixelHectares ?? 0, options)),
    counts: countNewest(anomaly.subarray(-pixels), planeOf(cube, days.length - 1).flags),
  };
}

function eventAt(states: PixelStates, pixel: number, closed: number): PixelEvent {
  return {
    pixel,
    onset: states.onset[pixel],
    confirmed: states.confirmed[pixel],
    lastConfirmed: states.confirmed[pixel],
    closed,
    magnitude: states.departure[pixel] / SCALE,
    confidence: confidenceOf(states.evidence[pixel]),
  };
}

function countNewest(anomaly: Int16Array, flags: Uint8Array): Detection['counts'] {
  const counts = { judged: 0, low: 0, unjudged: 0 };
  for (let pixel = 0; pixel < flags.length; pixel++) {
    if (anomaly[pixel] !== NODATA) {
      counts.judged++;
      if (anomaly[pixel] <= LOW_ANOMALY) counts.low++;
    } else if (isObserved(flags[pixel])) counts.unjudged++;
  }
  return counts;
}
