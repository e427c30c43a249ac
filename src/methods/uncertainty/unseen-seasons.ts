import { Flag, SCALE, type Cube } from '../../raster/cube.js';
import { seasonOf, SEASONS } from './spread.js';

// These were fitted to real MODIS scenes with the same months hidden in every year.
/** How far a curve wanders in one season, whatever it did before: a standard deviation in index units. */
const DRIFT = 0.03;
/** The share of a rise or fall at the edge of an unseen stretch that goes on inside it. */
const TREND_KEPT = 0.7;
/** The rise or fall is measured over at least this many seasons. */
const TREND_SEASONS = 3;
/** The spread of the index over all land. Not knowing a season at all is no worse than this. */
const MAX_DEVIATION = 0.25;

/** A season is seen once its observations weigh 1. A single marginal one may be haze, so it is not enough. */
const weightOf = (flag: number): number => (flag === Flag.good ? 1 : flag === Flag.marginal ? 0.5 : 0);
const wrap = (season: number): number => (season + SEASONS) % SEASONS;

/**
 * The extra variance of a fill in a season that no year has seen. Withheld observations cannot measure it, since there
 * are none to withhold. It grows with the distance to the seen seasons, and with the slope of the curve where they end.
 */
export class UnseenSeasons {
  private readonly cells: number;
  private readonly seasons: number[];
  private readonly compositesOf: number[][] = Array.from({ length: SEASONS }, () => []);
  /** By pixel, then season. A pixel's are worked out when one is first needed. */
  private variances?: Float32Array;
  /** Of one pixel, by season: the weight of its observations, and their weighted sum. */
  private readonly weights = new Float64Array(SEASONS);
  private readonly sums = new Float64Array(SEASONS);

  constructor(private readonly cube: Cube) {
    this.cells = cube.width * cube.height;
    this.seasons = cube.days.map((day) => seasonOf(day));
    this.seasons.forEach((season, t) => this.compositesOf[season].push(t));
  }

  /** In index units squared. It is 0 if the pixel has been seen in the season of composite `t`. */
  variance(t: number, pixel: number): number {
    const season = this.seasons[t];
    if (this.isSeen(season, pixel)) return 0;
    const variances = (this.variances ??= new Float32Array(this.cells * SEASONS).fill(NaN));
    const at = pixel * SEASONS + season;
    if (Number.isNaN(variances[at])) {
      this.readPixel(pixel);
      for (let each = 0; each < SEASONS; each++) variances[pixel * SEASONS + each] = this.varianceIn(each);
    }
    return variances[at];
  }

  private isSeen(season: number, pixel: number): boolean {
    const composites = this.compositesOf[season];
    let weight = 0;
    for (let at = 0; at < composites.length && weight < 1; at++) {
      weight += weightOf(this.cube.flags[composites[at] * this.cells + pixel]);
    }
    return weight >= 1;
  }

  private readPixel(pixel: number): void {
    const { cube, seasons, weights, sums } = this;
    weights.fill(0);
    sums.fill(0);
    for (let t = 0, cell = pixel; t < seasons.length; t++, cell += this.cells) {
      const weight = weightOf(cube.flags[cell]);
      weights[seasons[t]] += weight;
      sums[seasons[t]] += (weight * cube.values[cell]) / SCALE;
    }
  }

  private varianceIn(season: number): number {
    if (this.weights[season] >= 1) return 0;
    const before = this.distanceToSeen(season, -1);
    const after = this.distanceToSeen(season, 1);
    // The harmonic mean is 1 for a lone unseen season, and greatest in the middle of a long stretch.
    const depth = (2 * before * after) / (before + after);
    const squaredSlope = (this.edgeSlope(season, -1) ** 2 + this.edgeSlope(season, 1) ** 2) / 2;
    return Math.min(MAX_DEVIATION ** 2, DRIFT ** 2 * (depth - 1) + (TREND_KEPT * depth) ** 2 * squaredSlope);
  }

  /** How many seasons back (`step` -1) or ahead (1) it takes to gather observations that weigh 1. */
  private distanceToSeen(season: number, step: number): number {
    let distance = 0;
    for (let weight = this.weights[season]; weight < 1 && distance < SEASONS - 1;) {
      weight += this.weights[wrap(season + step * ++distance)];
    }
    return distance;
  }

  /** The change per season of the pixel's seasonal mean, among the nearest observed seasons on one side. */
  private edgeSlope(season: number, step: number): number {
    let nearest = -1;
    let nearestMean = 0;
    for (let distance = 0; distance < SEASONS; distance++) {
      const at = wrap(season + step * distance);
      if (this.weights[at] === 0) continue;
      const mean = this.sums[at] / this.weights[at];
      if (nearest < 0) {
        nearest = distance;
        nearestMean = mean;
      } else if (distance - nearest >= TREND_SEASONS) return (mean - nearestMean) / (distance - nearest);
    }
    return 0;
  }
}
