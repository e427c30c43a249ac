import { isObserved } from '../raster/cube.js';
import type { OptionsOf } from '../util/option-specs.js';
import { DAYS_PER_STEP, perPixel, STEPS_PER_YEAR, type Fit, type Series } from './per-pixel.js';

const OPTIONS = {
  harmonics: { default: 3, min: 1, max: 8, integer: true, help: 'harmonics of the year' },
  tolerance: { default: 0.05, min: 0.001, max: 2, help: 'how far below the curve an observation may lie' },
  spare: { default: 5, min: 0, max: 46, integer: true, help: 'observations kept beyond the number of coefficients' },
  damping: { default: 0.5, min: 0.001, max: 100, help: 'ridge term on the amplitudes' },
  overlap: { default: 48, min: 0, max: 3650, integer: true, help: 'days on each side of a year that join its fit' },
} as const;

/**
 * Harmonic analysis of time series (Roerink, Menenti and Verhoef 2000).
 *
 * Each year, counted back from the newest composite, is fitted with a mean and a few harmonics. The observations
 * farthest below the curve are dropped and the fit repeated, until none lies past the tolerance or too few are left.
 * A year with too few observations is fitted together with the years beside it.
 */
export const hants = perPixel({
  name: 'hants',
  summary: 'Harmonic analysis of time series, year by year, dropping low outliers',
  options: OPTIONS,
  prepare: fitYears,
});

function fitYears(times: Float64Array, options: OptionsOf<typeof OPTIONS>): Fit {
  const model = new Harmonics(times, options.harmonics, options.damping);
  const minKept = model.size + options.spare;
  const reach = STEPS_PER_YEAR / 2 + options.overlap / DAYS_PER_STEP;
  const errors = new Float64Array(times.length);

  function fitDroppingOutliers({ values }: Series, kept: number[]): void {
    for (;;) {
      model.fit(values, kept);
      let worst = 0;
      for (const t of kept) worst = Math.max(worst, (errors[t] = model.at(t) - values[t]));
      if (worst <= options.tolerance || kept.length <= minKept) return;
      const outliers = kept.filter((t) => errors[t] > worst / 2).sort((a, b) => errors[b] - errors[a]);
      const dropped = outliers.slice(0, kept.length - minKept);
      kept = kept.filter((t) => !dropped.includes(t));
    }
  }

  return (series, curve, from) => {
    const seen: number[] = [];
    for (let t = 0; t < times.length; t++) if (isObserved(series.flags[t])) seen.push(t);
    for (let t = times.length - 1; t >= from;) {
      const end = times[t];
      const middle = Math.max(end, STEPS_PER_YEAR) - STEPS_PER_YEAR / 2;
      fitDroppingOutliers(series, around(times, seen, middle, reach, minKept));
      for (; t >= 0 && times[t] > end - STEPS_PER_YEAR; t--) curve[t] = model.at(t);
    }
  };
}

/** The composites of `seen` within `reach` of `middle`. The reach grows by whole years, to take in every season. */
function around(times: Float64Array, seen: number[], middle: number, reach: number, minKept: number): number[] {
  let start = seen.findLastIndex((t) => times[t] < middle) + 1;
  for (let end = start; ; reach += STEPS_PER_YEAR) {
    while (start > 0 && middle - times[seen[start - 1]] <= reach) start--;
    while (end < seen.length && times[seen[end]] - middle <= reach) end++;
    if (end - start >= Math.min(minKept, seen.length)) return seen.slice(start, end);
  }
}

/** A mean plus sines and cosines, fitted by ridge regression. It runs for each pixel and year, so it allocates nothing. */
class Harmonics {
  readonly size: number;
  private readonly basis: Float64Array;
  private readonly normal: Float64Array;
  private readonly coefficients: Float64Array;

  constructor(
    times: Float64Array,
    harmonics: number,
    private readonly damping: number,
  ) {
    const size = (this.size = 2 * harmonics + 1);
    this.basis = new Float64Array(times.length * size).map((_, at) => {
      const term = at % size;
      const angle = (2 * Math.PI * Math.ceil(term / 2) * times[Math.floor(at / size)]) / STEPS_PER_YEAR;
      return term % 2 === 0 ? Math.cos(angle) : Math.sin(angle);
    });
    this.normal = new Float64Array(size * size);
    this.coefficients = new Float64Array(size);
  }

  /** Gaussian elimination on the upper triangle of the normal equations. The mean is not damped. */
  fit(values: Float64Array, composites: readonly number[]): void {
    const { size, basis, normal, coefficients } = this;
    normal.fill(0);
    coefficients.fill(0);
    for (const t of composites) {
      for (let i = 0; i < size; i++) {
        const term = basis[t * size + i];
        coefficients[i] += term * values[t];
        for (let j = i; j < size; j++) normal[i * size + j] += term * basis[t * size + j];
      }
    }
    for (let i = 0; i < size; i++) {
      if (i > 0) normal[i * size + i] += this.damping;
      for (let row = i + 1; row < size; row++) {
        const factor = normal[i * size + row] / normal[i * size + i];
        coefficients[row] -= factor * coefficients[i];
        for (let j = row; j < size; j++) normal[row * size + j] -= factor * normal[i * size + j];
      }
    }
    for (let i = size - 1; i >= 0; i--) {
      for (let j = i + 1; j < size; j++) coefficients[i] -= normal[i * size + j] * coefficients[j];
      coefficients[i] /= normal[i * size + i];
    }
  }

  at(t: number): number {
    let sum = 0;
    for (let i = 0; i < this.size; i++) sum += this.basis[t * this.size + i] * this.coefficients[i];
    return sum;
  }
}
