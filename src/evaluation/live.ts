import { SettledYears, type Lessons } from '../methods/settled-years.js';
import type { Task } from '../methods/method.js';
import { fitsCurves } from '../methods/per-pixel.js';
import { Screening } from '../methods/screen/screening.js';
import { NODATA, planeOf, sliceOf, type Cube, type Region, type Screened } from '../raster/cube.js';
import { WINDOW_OPTIONS } from '../settings.js';
import { mergeScenes, observationsIn } from '../window/merge.js';
import { windowStart } from '../window/timeline.js';
import { onCalendarOf, type Recipe } from './estimate.js';
import type { Problem } from './hide.js';

const WINDOW_YEARS = WINDOW_OPTIONS.windowYears.default;
const REVISE = WINDOW_OPTIONS.revise.default;
const ONE_PIXEL = { width: 1, height: 1 };

/**
 * The scored cells as `replay` would first publish them: each from its own and earlier images alone. The images before
 * the first scored one are history. Cells that are not scored are NODATA.
 */
export function firstPublished({ cube, truth }: Problem, recipe: Recipe): Int16Array {
  const pixels = cube.width * cube.height;
  const estimates = new Int16Array(truth.length).fill(NODATA);
  const first = Math.floor(truth.findIndex((value) => value !== NODATA) / pixels);
  if (first < 0) return estimates;

  const { cube: series, places } = onCalendarOf(recipe.method, cube);
  const tile = new LiveTile(series, recipe);
  for (let t = 0; t < places.length; t++) {
    // A composite of several images holds only those that have come so far.
    const [image, composite] = [planeOf(cube, t), planeOf(series, places[t])];
    mergeScenes(places[t] === places[t - 1] ? [observationsIn(composite), image] : [image], composite);
    if (t < first - 1) continue;
    const scored = Array.from({ length: pixels }, (_, pixel) => pixel).filter(
      (pixel) => truth[t * pixels + pixel] !== NODATA,
    );
    const filled = tile.update(places[t], scored);
    for (const pixel of scored) estimates[t * pixels + pixel] = filled[pixel];
  }
  return estimates;
}

/** Slides a window along a series with the default settings, and keeps what one update hands to the next. */
class LiveTile {
  private readonly screened: (Screened | undefined)[] = [];
  private last?: { newest: number; model: Uint8Array; lessons?: Lessons };

  constructor(
    private readonly series: Cube,
    private readonly recipe: Recipe,
  ) {}

  /** Take in the composites up to `newest`, and return its filled values. Only those of `wanted` pixels are sure. */
  update(newest: number, wanted: number[]): Int16Array {
    const { series, last } = this;
    const { method, options, screen } = this.recipe;
    const changedFrom = last ? Math.min(newest, last.newest + 1) : 0;
    const from = Math.max(0, changedFrom - REVISE);
    const start = Math.min(from, windowStart(series, newest, WINDOW_YEARS));
    const window = { ...sliceOf(series, start, newest + 1), screened: this.screened.slice(start) };

    const settled = last && SettledYears.before(window, from - start, last.lessons);
    const screening = new Screening(window, from - start, screen, settled);
    const pixelAt = (at: number): Region => ({ x: at % series.width, y: Math.floor(at / series.width), ...ONE_PIXEL });
    // A curve is fitted afresh to each pixel, so the values that nobody scores can be left out.
    const task: Task = fitsCurves(method)
      ? { from: newest - start, only: wanted.map(pixelAt) }
      : { from: from - start, warm: last && { model: last.model, changedFrom: changedFrom - start, settled } };
    const { model } = method.complete(screening.clear, task, options);
    screening.finish(changedFrom - start);

    this.screened.splice(start, Infinity, ...window.screened);
    this.last = { newest, model, lessons: settled?.lessons };
    return screening.filledAt(newest - start);
  }
}
