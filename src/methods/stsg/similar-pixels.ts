import { Flag, SCALE, type Cube } from '../../raster/cube.js';
import { referenceCurve } from './reference-curve.js';

/** A reference curve whose distance from its mean is below one stored unit is flat, and correlates with nothing. */
const MIN_NORM = 1;

/** What STSG knows of a pixel that has a good observation. */
interface Profile {
  /** It equals `mean + norm * shape`. The shape is a unit vector, or zero if the curve is flat. */
  reference: Float64Array;
  mean: number;
  norm: number;
  shape: Float64Array;
  /** The pixel's series in stored units. Bit `t % 32` of `good[t >> 5]` tells whether composite `t` is good. */
  values: Int16Array;
  good: Int32Array;
}

/** Estimates a pixel from the neighbours whose reference curves are like its own. */
export class SimilarPixels {
  private readonly profiles: (Profile | undefined)[];
  /** For each composite: the weighted sum of the similar pixels' predictions, and the sum of their weights. */
  private readonly sums: Float64Array;
  private readonly weights: Float64Array;

  constructor(
    private readonly cube: Cube,
    private readonly radius: number,
    private readonly minCorrelation: number,
  ) {
    this.profiles = Array.from({ length: cube.width * cube.height }, (_, pixel) => profileOf(cube, pixel));
    [this.sums, this.weights] = [new Float64Array(cube.days.length), new Float64Array(cube.days.length)];
  }

  /**
   * Write an estimate in index units for each composite at which `pixel` is not good: the weighted mean of what its
   * similar pixels that are good then predict, or its reference curve if none is.
   * Returns false, and writes nothing, if the pixel has no good observation.
   */
  estimate(pixel: number, estimates: Float64Array): boolean {
    const { radius, profiles, sums, weights } = this;
    const { width, height, perYear } = this.cube;
    const own = profiles[pixel];
    if (!own) return false;
    sums.fill(0);
    weights.fill(0);
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    const [left, right] = [Math.max(0, x - radius), Math.min(width - 1, x + radius)];
    for (let row = Math.max(0, y - radius); row <= Math.min(height - 1, y + radius); row++) {
      for (let column = left; column <= right; column++) {
        const other = profiles[row * width + column];
        if (other) this.addIfSimilar(own, other);
      }
    }
    for (let t = 0; t < sums.length; t++) {
      estimates[t] = (weights[t] > 0 ? sums[t] / weights[t] : own.reference[t % perYear]) / SCALE;
    }
    return true;
  }

  private addIfSimilar(own: Profile, other: Profile): void {
    const { sums, weights } = this;
    const { shape, good, values } = other;
    let correlation = 0;
    for (let season = 0; season < shape.length; season++) correlation += own.shape[season] * shape[season];
    const weight = correlation - this.minCorrelation;
    if (weight <= 0) return;

    // The least-squares line from the neighbour's reference curve to the pixel's own.
    const slope = (correlation * own.norm) / other.norm;
    const intercept = own.mean - slope * other.mean;
    // Neighbours mostly share their clouds, so few composites are good in one and not in the other. Visit only those.
    for (let word = 0; word < good.length; word++) {
      for (let bits = good[word] & ~own.good[word]; bits !== 0; bits &= bits - 1) {
        const t = 32 * word + 31 - Math.clz32(bits & -bits);
        sums[t] += weight * (slope * values[t] + intercept);
        weights[t] += weight;
      }
    }
  }
}

function profileOf(cube: Cube, pixel: number): Profile | undefined {
  const reference = referenceCurve(cube, pixel);
  if (!reference) return undefined;
  let sum = 0;
  let squares = 0;
  for (let season = 0; season < reference.length; season++) sum += reference[season];
  const mean = sum / reference.length;
  for (let season = 0; season < reference.length; season++) squares += (reference[season] - mean) ** 2;
  const norm = Math.sqrt(squares);
  const shape = reference.map((value) => (norm < MIN_NORM ? 0 : (value - mean) / norm));

  const { length } = cube.days;
  const [values, good] = [new Int16Array(length), new Int32Array(Math.ceil(length / 32))];
  for (let t = 0, cell = pixel; t < length; t++, cell += cube.width * cube.height) {
    values[t] = cube.values[cell];
    if (cube.flags[cell] === Flag.good) good[t >> 5] |= 1 << (t % 32);
  }
  return { reference, mean, norm, shape, values, good };
}
