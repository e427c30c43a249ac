import { Flag, isObserved } from '../raster/cube.js';
import { onLine } from './linear.js';
import { perPixel } from './per-pixel.js';

/** The weights of the upper envelope nearly always settle sooner. */
const MAX_PASSES = 10;

/**
 * The Whittaker smoother (Eilers 2003): minimise sum w (y - z)^2 + lambda |D z|^2, where w is 0 in gaps.
 * D takes second differences; on irregular dates, twice the second divided differences, which is the same on even ones.
 */
export const whittaker = perPixel({
  name: 'whittaker',
  summary: 'The Whittaker smoother: least squares with a penalty on curvature',
  options: {
    lambda: { default: 2, min: 0.001, max: 1e6, help: 'weight of the penalty, with time in 16-day steps' },
    marginal: { default: 0.5, min: 0.01, max: 1, help: 'weight of a marginal observation; a good one has 1' },
  },
  prepare(times, { lambda, marginal }) {
    const [smooth, weights] = [smoother(times, lambda), new Float64Array(times.length)];
    return ({ values, flags }, curve) => {
      for (let t = 0; t < flags.length; t++)
        weights[t] = flags[t] === Flag.good ? 1 : isObserved(flags[t]) ? marginal : 0;
      smooth(values, weights, curve);
    };
  },
});

/**
 * The Whittaker smoother with asymmetric weights, which WFP runs against cloud: an observation weighs `above` if it lies
 * above the curve, and 1 - `above` if not. The fit is repeated until no observation changes sides.
 */
export const upperWhittaker = perPixel({
  name: 'upper-whittaker',
  summary: 'The Whittaker smoother, drawn to the upper envelope by asymmetric weights',
  options: {
    lambda: { default: 0.3, min: 0.001, max: 1e6, help: 'weight of the penalty, with time in 16-day steps' },
    above: {
      default: 0.9,
      min: 0.5,
      max: 0.999,
      help: 'weight of an observation above the curve; one below has the rest of 1',
    },
  },
  prepare(times, { lambda, above }) {
    const [smooth, weights] = [smoother(times, lambda), new Float64Array(times.length)];
    return ({ values, flags }, curve) => {
      for (let t = 0; t < flags.length; t++) weights[t] = isObserved(flags[t]) ? above : 0;
      for (let pass = 0, isSettled = false; pass < MAX_PASSES && !isSettled; pass++) {
        smooth(values, weights, curve);
        isSettled = true;
        for (let t = 0; t < flags.length; t++) {
          const weight = weights[t] === 0 ? 0 : values[t] > curve[t] ? above : 1 - above;
          if (weight !== weights[t]) isSettled = false;
          weights[t] = weight;
        }
      }
    };
  },
});

/** Row t of sqrt(lambda) D: its three entries, at composites t, t + 1 and t + 2. */
function penaltyRows(times: Float64Array, lambda: number): Float64Array {
  const rows = new Float64Array(3 * times.length);
  for (let t = 0; t + 2 < times.length; t++) {
    const [before, after] = [times[t + 1] - times[t], times[t + 2] - times[t + 1]];
    const scale = (2 * Math.sqrt(lambda)) / (before + after);
    rows.set([scale / before, -scale / before - scale / after, scale / after], 3 * t);
  }
  return rows;
}

/** Solves (W + lambda D'D) z = W y by a banded L D L' factorisation, in one pass down and one pass up. */
function smoother(times: Float64Array, lambda: number) {
  const rows = penaltyRows(times, lambda);
  // The diagonal and the two bands below it.
  const [diagonal, near, far] = [0, 1, 2].map(() => new Float64Array(times.length + 2));
  const z = new Float64Array(times.length + 2);

  return (values: Float64Array, weights: Float64Array, curve: Float64Array): void => {
    // Beyond the outer observations the solution is a straight line. Solving for it would only lose precision.
    const [first, last] = [weights.findIndex(Boolean), weights.findLastIndex(Boolean)];
    if (first === last) return void curve.fill(values[first]);
    for (const array of [diagonal, near, far, z]) array.fill(0);

    for (let t = first; t <= last; t++) {
      diagonal[t] += weights[t];
      z[t] += weights[t] * values[t];
      if (t + 2 <= last) {
        const a = rows[3 * t];
        const b = rows[3 * t + 1];
        const c = rows[3 * t + 2];
        diagonal[t] += a * a;
        diagonal[t + 1] += b * b;
        diagonal[t + 2] += c * c;
        near[t] += a * b;
        near[t + 1] += b * c;
        far[t] = a * c;
      }
      const toNear = near[t] / diagonal[t];
      const toFar = far[t] / diagonal[t];
      diagonal[t + 1] -= toNear * near[t];
      diagonal[t + 2] -= toFar * far[t];
      near[t + 1] -= toNear * far[t];
      z[t + 1] -= toNear * z[t];
      z[t + 2] -= toFar * z[t];
    }
    for (let t = last; t >= first; t--) {
      curve[t] = z[t] = (z[t] - near[t] * z[t + 1] - far[t] * z[t + 2]) / diagonal[t];
    }
    for (let t = 0; t < first; t++) curve[t] = onLine(times, curve, first, first + 1, t);
    for (let t = last + 1; t < times.length; t++) curve[t] = onLine(times, curve, last - 1, last, t);
  };
}
