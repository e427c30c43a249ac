import { VerdureError } from '../errors.js';
import type { Cube } from '../raster/cube.js';
import type { OptionValues } from '../util/option-specs.js';
import { recycledArray } from '../util/recycled.js';
import { Baseline } from './baseline.js';
import { ChangeDetector } from './change-detector.js';
import { componentsOf, type PixelEvent } from './components.js';
import { encodeEvents } from './events.js';
import { viewOf } from './kernel.js';
import { beginBlock } from './key-planes.js';
import { resolveAlertOptions } from './options.js';
import { firstAfter, Periods } from './periods.js';
import { getStates, restoreStates, saveStates, setStates } from './pixel-states.js';
import { SurroundingsCounter } from './surroundings.js';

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
  const keys = beginBlock(cube, periods, options);
  const resumed = restoreStates(task.state, days[Math.min(from, task.changedFrom)], settings);
  // A checkpoint older than the cube has missed the composites in between. It is still better than no state.
  const start = periods.of(firstAfter(days, resumed ?? -Infinity));
  const firstOpen = Math.max(start, periods.of(Math.max(0, days.length - 1 - task.revise)));

  const events: PixelEvent[] = [];
  const firstWanted = periods.days[periods.of(from)];
  const detector = new ChangeDetector(periods, keys, options);
  const baseline = new Baseline(cube, keys.byComposite, options);
  const surroundings = new SurroundingsCounter();
  const [anomaly, alert] = [0, 1].map(() => recycledArray(Int16Array, (days.length - from) * pixels));

  /** Judge a period by its composites before `end`. With none, the events only stand. */
  const advance = (period: number, end: number): void => {
    const ended = detector.advance(period, end);
    if (periods.days[period] >= firstWanted) for (const event of ended) events.push(event);
    surroundings.count(periods.days[period]);
  };

  let state: Uint8Array = new Uint8Array();
  for (let period = start; period < periods.days.length; period++) {
    if (period === firstOpen) state = saveStates(periods.days[period] - 1, settings);
    const [first, end] = [periods.start(period), periods.start(period + 1)];
    let isDone = false;
    for (let t = Math.max(first, from); t < end; t++) {
      anomaly.set(baseline.score(t), (t - from) * pixels);
      // Each composite shows what was known on its date. If more of its period follows, the step is taken back.
      const isJudged = periods.isLikelyLast(t);
      const [before, ended] = [isJudged && t < end - 1 ? getStates().slice() : undefined, events.length];
      advance(period, isJudged ? t + 1 : first);
      alert.set(viewOf(Int16Array, 'ALERT', pixels), (t - from) * pixels);
      isDone = isJudged && !before;
      if (!before) continue;
      setStates(before);
      events.length = ended;
    }
    if (!isDone && end < days.length) advance(period, end);
  }

  const components = componentsOf(events.concat(detector.openEvents()), cube, task.pixelHectares ?? 0, options);
  return {
    anomaly,
    alert,
    state,
    events: encodeEvents({ ...components, surroundings: surroundings.finish() }),
    counts: baseline.count(days.length - 1),
  };
}
