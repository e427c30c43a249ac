import { interpolate, onLine } from './linear.js';
import { perPixel } from './per-pixel.js';

/**
 * Iterative interpolation for data reconstruction (Julien and Sobrino 2010).
 *
 * Gaps are interpolated. Then the value that lies deepest below the line between its two neighbours is lifted onto that
 * line, again and again, until no dip is deeper than the threshold.
 */
export const idr = perPixel({
  name: 'idr',
  summary: 'Iterative interpolation for data reconstruction: lifts each dip to its neighbours',
  options: {
    threshold: { default: 0.02, min: 0.001, max: 1, help: 'the deepest dip that is left alone' },
  },
  prepare(times, { threshold }) {
    const dips = new Tournament(times.length);
    return (series, curve) => {
      const between = (t: number): number => onLine(times, curve, t - 1, t + 1, t);
      const measure = (t: number): void => {
        const depth = t > 0 && t < times.length - 1 ? between(t) - curve[t] : 0;
        dips.set(t, depth > threshold + ROUNDING ? depth : 0);
      };
      interpolate(times, series, curve);
      for (let t = 0; t < times.length; t++) measure(t);
      for (let t = dips.best(); t >= 0; t = dips.best()) {
        curve[t] = between(t);
        for (let near = t - 1; near <= t + 1; near++) measure(near);
      }
    };
  },
});

/** Values are multiples of 0.0001, so a dip often equals the threshold except for floating-point error. */
const ROUNDING = 1e-9;

/** A tournament tree: tracks the highest of n scores in O(log n) for each change. */
class Tournament {
  private readonly leaves: number;
  /** A binary tree with its root at 1. Each node holds the higher of its children. */
  private readonly tree: Float64Array;

  constructor(count: number) {
    this.leaves = 2 ** Math.ceil(Math.log2(Math.max(1, count)));
    this.tree = new Float64Array(2 * this.leaves);
  }

  set(index: number, score: number): void {
    const { tree } = this;
    for (let node = this.leaves + index; node >= 1 && tree[node] !== score; node >>= 1) {
      tree[node] = score;
      score = Math.max(score, tree[node ^ 1]);
    }
  }

  /** The first index with the highest score, or -1 when all are 0. */
  best(): number {
    const { tree, leaves } = this;
    if (tree[1] === 0) return -1;
    let node = 1;
    while (node < leaves) node = 2 * node + (tree[2 * node] === tree[node] ? 0 : 1);
    return node - leaves;
  }
}
