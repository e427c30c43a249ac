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
const MARGINAL_WEIGHT = 0.5;

/**
 * The extra variance of a fill in a season that no year has seen. Withheld observations cannot measure it, since there
 * are none to withhold. It grows with the distance to the seen seasons, and with the slope of the curve where they end.
 */
export class UnseenSeasons {
  private readonly cells: number;
  private readonly seasons: number[];
  /** By pixel, then season: the weight of the observations, and their weighted sum. Read when a pixel is first needed. */
  private table?: { weights: Float32Array; sums: Float32Array; isRead: Uint8Array };

  constructor(private readonly cube: Cube) {
    this.cells = cube.width * cube.height;
    this.seasons = cube.days.map((day) => seasonOf(day));
  }

  /** In index units squared. It is 0 if the pixel has been seen in the season of composite `t`. */
  variance(t: number, pixel: number): number {
    const { weights, sums, isRead } = (this.table ??= {
      weights: new Float32Array(this.cells * SEASONS),
      sums: new Float32Array(this.cells * SEASONS),
      isRead: new Uint8Array(this.cells),
    });
    const start = pixel * SEASONS;
    if (!isRead[pixel]) this.readPixel(pixel, weights, sums);
    isRead[pixel] = 1;
    const season = this.seasons[t];
    if (weights[start + season] >= 1) return 0;

    const before = distanceToSeen(weights, start, season, -1);
    const after = distanceToSeen(weights, start, season, 1);
    // The harmonic mean is 1 for a lone unseen season, and greatest in the middle of a long stretch.
    const depth = (2 * before * after) / (before + after);
    const slopeBefore = edgeSlope(weights, sums, start, season, -1);
    const slopeAfter = edgeSlope(weights, sums, start, season, 1);
    const squaredSlope = (slopeBefore * slopeBefore + slopeAfter * slopeAfter) / 2;
    const kept = TREND_KEPT * depth;
    return Math.min(MAX_DEVIATION * MAX_DEVIATION, DRIFT * DRIFT * (depth - 1) + kept * kept * squaredSlope);
  }

  private readPixel(pixel: number, weights: Float32Array, sums: Float32Array): void {
    const { values, flags } = this.cube;
    const { seasons, cells } = this;
    const { good, marginal } = Flag;
    for (let t = 0, cell = pixel; t < seasons.length; t++, cell += cells) {
      if (flags[cell] > marginal) continue;
      const weight = flags[cell] === good ? 1 : MARGINAL_WEIGHT;
      weights[pixel * SEASONS + seasons[t]] += weight;
      sums[pixel * SEASONS + seasons[t]] += weight * values[cell];
    }
  }
}

// In these two, a pixel's seasons lie from `start` on, and `step` is -1 to look back or 1 to look ahead.

/** How many seasons it takes to gather observations that weigh 1. */
function distanceToSeen(weights: Float32Array, start: number, season: number, step: number): number {
  let distance = 0;
  for (let weight = weights[start + season]; weight < 1 && distance < SEASONS - 1;) {
    weight += weights[start + ((season + SEASONS + step * ++distance) % SEASONS)];
  }
  return distance;
}

/** The change per season of the pixel's seasonal mean, among the nearest observed seasons on one side. */
function edgeSlope(weights: Float32Array, sums: Float32Array, start: number, season: number, step: number): number {
  let nearest = -1;
  let nearestMean = 0;
  for (let distance = 0; distance < SEASONS; distance++) {
    const at = start + ((season + SEASONS + step * distance) % SEASONS);
    if (weights[at] === 0) continue;
    const mean = sums[at] / weights[at] / SCALE;
    if (nearest < 0) {
      nearest = distance;
      nearestMean = mean;
    } else if (distance - nearest >= TREND_SEASONS) return (mean - nearestMean) / (distance - nearest);
  }
  return 0;
}
