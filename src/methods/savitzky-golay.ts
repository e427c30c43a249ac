import { createRequire } from 'node:module';
import { interpolate } from './linear.js';
import { perPixel } from './per-pixel.js';

/**
 * The Savitzky-Golay filter, iterated towards the upper envelope (Chen et al. 2004).
 *
 * Gaps are interpolated, and a stiff filter gives the trend. Then values below the curve are lifted onto it and a more
 * flexible filter is run, for as long as the misfit falls. Values far below the trend count little in that misfit.
 */
export const savitzkyGolay = perPixel({
  name: 'savitzky-golay',
  summary: "The Savitzky-Golay filter with Chen's upper envelope",
  options: {
    trendReach: { default: 4, min: 1, max: 23, integer: true, help: 'composites on each side, for the trend' },
    trendDegree: { default: 2, min: 0, max: 6, integer: true, help: "degree of the trend's polynomial" },
    reach: { default: 4, min: 1, max: 23, integer: true, help: 'composites on each side, for the envelope' },
    degree: { default: 6, min: 0, max: 6, integer: true, help: "degree of the envelope's polynomial" },
    iterations: { default: 10, min: 0, max: 100, integer: true, help: 'most envelope passes; 0 gives the trend' },
  },
  prepare(times, { trendReach, trendDegree, reach, degree, iterations }) {
    const [stiff, flexible] = [filterFor(times, trendReach, trendDegree), filterFor(times, reach, degree)];
    const { length } = times;
    const [start, weights, lifted, next] = [0, 1, 2, 3].map(() => new Float64Array(length));

    return (series, curve) => {
      interpolate(times, series, start);
      stiff(start, curve);
      let farthest = 0;
      for (let t = 0; t < length; t++) farthest = Math.max(farthest, Math.abs(start[t] - curve[t]));
      for (let t = 0; t < length; t++) weights[t] = start[t] >= curve[t] ? 1 : 1 - (curve[t] - start[t]) / farthest;

      for (let pass = 0, bestMisfit = Infinity; pass < iterations; pass++) {
        for (let t = 0; t < length; t++) lifted[t] = Math.max(start[t], curve[t]);
        flexible(lifted, next);
        let misfit = 0;
        for (let t = 0; t < length; t++) misfit += weights[t] * Math.abs(next[t] - start[t]);
        if (misfit >= bestMisfit) break;
        bestMisfit = misfit;
        curve.set(next);
      }
    };
  },
});

/** A moving polynomial fit at the true dates. Near an end, the window stays inside the series. */
export function filterFor(
  times: Float64Array,
  reach: number,
  degree: number,
): (from: Float64Array, to: Float64Array) => void {
  const size = Math.min(2 * reach + 1, times.length);
  const starts = Int32Array.from(times, (_, t) => Math.max(0, Math.min(t - reach, times.length - size)));
  const taps = new Float64Array(times.length * size);
  // A regular calendar repeats a few spacings.
  const known = new Map<string, number[]>();
  starts.forEach((start, t) => {
    const offsets = times.slice(start, start + size).map((time) => time - times[t]);
    const spacing = offsets.join();
    if (!known.has(spacing)) known.set(spacing, tapsFor(offsets, Math.min(degree, size - 1)));
    taps.set(known.get(spacing)!, t * size);
  });

  return (from, to) => {
    for (let t = 0; t < starts.length; t++) {
      let sum = 0;
      for (let tap = t * size, at = starts[t], end = at + size; at < end; tap++, at++) sum += taps[tap] * from[at];
      to[t] = sum;
    }
  };
}

/** The weights that give a least-squares polynomial's value at offset 0: that row of the projection Q Q'. */
function tapsFor(offsets: Float64Array, degree: number): number[] {
  // Only this method needs it, so it is not loaded at start-up.
  const { Matrix, QrDecomposition } = createRequire(import.meta.url)('ml-matrix') as typeof import('ml-matrix');
  const span = offsets[offsets.length - 1] - offsets[0] || 1;
  const powers = Array.from(offsets, (offset) =>
    Array.from({ length: degree + 1 }, (_, power) => (offset / span) ** power),
  );
  const basis = new QrDecomposition(new Matrix(powers)).orthogonalMatrix;
  return basis.mmul(Matrix.columnVector(basis.getRow(offsets.indexOf(0)))).to1DArray();
}
