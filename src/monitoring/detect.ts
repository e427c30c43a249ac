import { VerdureError } from '../errors.js';
import { isObserved, NODATA, planeOf, SCALE, type Cube } from '../raster/cube.js';
import type { OptionValues } from '../util/option-specs.js';
import { Baseline } from './baseline.js';
import { confidenceOf, ChangeDetector } from './change-detector.js';
import { componentsOf, type PixelEvent } from './components.js';
import { encodeEvents, STILL_OPEN } from './events.js';
import { Evidence, type Judgement } from './evidence.js';
import { resolveAlertOptions } from './options.js';
import { firstAfter, Periods } from './periods.js';
import { PixelStates } from './pixel-states.js';
import { SurroundingsCounter } from './surroundings.js';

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
  /** For `trackAlerts`: the events under way, the confirmed ones that ended from `from` on, and their surroundings. */
  events: Uint8Array;
  /** Counts of the newest composite's observations: scored, anomalously low, and not scored for lack of history. */
  counts: { judged: number; low: number; unjudged: number };
}

/**
 * Score a block's observations against each pixel's seasonal expectation, and follow its changes. A composite's result depends only on the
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
  const { sensitivity, minChange, baselineYears, minHistoryYears, newNormalYears, gains } = options;
  const settings = [
    width,
    height,
    perYear,
    sensitivity,
    minChange,
    baselineYears,
    minHistoryYears,
    newNormalYears,
    gains,
  ];

  const periods = new Periods(cube);
  const states = new PixelStates(pixels);
  const resumed = task.state && states.restore(task.state, days[Math.min(from, task.changedFrom)], settings);
  // A checkpoint older than the cube has missed the composites in between. It is still better than no state.
  const start = periods.of(firstAfter(days, resumed ?? -Infinity));
  const firstOpen = Math.max(start, periods.of(Math.max(0, days.length - 1 - task.revise)));

  const events: PixelEvent[] = [];
  const firstWanted = periods.days[periods.of(from)];
  const detector = new ChangeDetector(periods, states, options, (pixel, day) => {
    if (day >= firstWanted) events.push(eventAt(states, periods, pixel, day));
  });
  const [baseline, evidence] = [new Baseline(cube, options), new Evidence(cube, periods, options)];
  const surroundings = new SurroundingsCounter(cube);
  const [anomaly, alert] = [0, 1].map(() => new Int16Array((days.length - from) * pixels));
  const planeAt = (band: Int16Array, t: number) => band.subarray((t - from) * pixels, (t - from + 1) * pixels);

  /** Judge a period by its composites before `end`, and return the `alert` band. With none, the events only stand. */
  const advance = (period: number, end: number): Int16Array => {
    const judgement = evidence.judge(period, end, states);
    if (end > periods.start(period)) detector.step(period, judgement);
    showStatus(judgement, states);
    surroundings.count(periods.days[period], judgement.alert, states);
    return judgement.alert;
  };

  let state: Uint8Array = new Uint8Array();
  for (let period = start; period < periods.days.length; period++) {
    if (period === firstOpen) state = states.save(periods.days[period] - 1, settings);
    const [first, end] = [periods.start(period), periods.start(period + 1)];
    let isDone = false;
    for (let t = Math.max(first, from); t < end; t++) {
      planeAt(anomaly, t).set(baseline.score(t, states.since, states.onset));
      // Each composite shows what was known on its date. If more of its period follows, the step is taken back.
      const isJudged = periods.isLikelyLast(t);
      const [before, ended] = [isJudged && t < end - 1 ? states.all.slice() : undefined, events.length];
      planeAt(alert, t).set(advance(period, isJudged ? t + 1 : first));
      isDone = isJudged && !before;
      if (!before) continue;
      states.all.set(before);
      events.length = ended;
    }
    if (!isDone && end < days.length) advance(period, end);
  }

  for (let pixel = 0; pixel < pixels; pixel++) {
    if (states.status[pixel] !== 0) events.push(eventAt(states, periods, pixel, STILL_OPEN));
  }
  const components = componentsOf(events, cube, task.pixelHectares ?? 0, options);
  return {
    anomaly,
    alert,
    state,
    events: encodeEvents({ ...components, surroundings: surroundings.finish() }),
    counts: countNewest(anomaly.subarray(-pixels), planeOf(cube, days.length - 1).flags),
  };
}

function showStatus({ pixels, alert }: Judgement, { status }: PixelStates): void {
  for (let at = 0; at < pixels.length; at++) if (status[pixels[at]] !== 0) alert[pixels[at]] = status[pixels[at]];
}

/** A pixel's event, dated by the cube's composites. */
function eventAt(states: PixelStates, periods: Periods, pixel: number, closed: number): PixelEvent {
  const confirmed = periods.compositeDay(states.confirmed[pixel], 'last');
  return {
    pixel,
    onset: periods.compositeDay(states.onset[pixel], 'first'),
    confirmed,
    lastConfirmed: confirmed,
    closed: closed === STILL_OPEN ? closed : periods.compositeDay(closed, 'last'),
    magnitude: states.departure[pixel] / SCALE,
    confidence: confidenceOf(states.evidence(pixel)),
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
