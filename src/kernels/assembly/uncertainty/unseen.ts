// The extra variance of a fill in a season that no year has seen. Withheld observations cannot measure it, since there
// are none to withhold. It grows with the distance to the seen seasons, and with the slope of the curve where they end.
import { take } from '../shared/arena';
import { GOOD, SCALE } from '../shared/cells';
import { cells, SEASONS, SIDE } from './block';

// These were fitted to real MODIS scenes with the same months hidden in every year.
/** How far a curve wanders in one season, whatever it did before: a standard deviation in index units. */
const DRIFT: f32 = 0.03;
/** The share of a rise or fall at the edge of an unseen stretch that goes on inside it. */
const TREND_KEPT: f32 = 0.7;
/** The rise or fall is measured over at least this many seasons. */
const TREND_SEASONS = 3;
/** The spread of the index over all land. Not knowing a season at all is no worse than this. */
const MAX_DEVIATION: f32 = 0.25;

/** The weight of a good observation, and of a season that is seen. A marginal one may be haze, so it weighs 1. */
export const SEEN = 2;

/** By season, then pixel: the weight of the observations as u16, and their weighted sum as i32. */
let weights: usize = 0;
let sums: usize = 0;
/** Cells from one season to the next. It is no power of two, which would map every season to one cache set. */
let step = 0;

export function allocateUnseen(): void {
  step = cells + 5 * SIDE;
  weights = take(2 * SEASONS * step);
  sums = take(4 * SEASONS * step);
}

export function seasonWeights(season: i32): usize {
  return weights + 2 * season * step;
}

export function seasonSums(season: i32): usize {
  return sums + 4 * season * step;
}

/** Count an observation that was hidden when its season was taken in. */
export function addObservation(season: i32, pixel: i32, value: i32, flag: i32): void {
  const weight = flag == GOOD ? SEEN : 1;
  store<u16>(seasonWeights(season) + 2 * pixel, weightOf(season, pixel) + weight);
  store<i32>(seasonSums(season) + 4 * pixel, sumOf(season, pixel) + weight * value);
}

function weightOf(season: i32, pixel: i32): i32 {
  return load<u16>(seasonWeights(season) + 2 * pixel);
}

function sumOf(season: i32, pixel: i32): i32 {
  return load<i32>(seasonSums(season) + 4 * pixel);
}

/** In index units squared, for a pixel that has not been seen in this season. */
export function unseenVariance(season: i32, pixel: i32): f32 {
  const before = distanceToSeen(season, pixel, -1),
    after = distanceToSeen(season, pixel, 1);
  // The harmonic mean is 1 for a lone unseen season, and greatest in the middle of a long stretch.
  const depth: f32 = (2 * before * after) / (before + after);
  const slopeBefore = edgeSlope(season, pixel, -1),
    slopeAfter = edgeSlope(season, pixel, 1);
  const squaredSlope = (slopeBefore * slopeBefore + slopeAfter * slopeAfter) / 2;
  const kept = TREND_KEPT * depth;
  return min(MAX_DEVIATION * MAX_DEVIATION, DRIFT * DRIFT * (depth - 1) + kept * kept * squaredSlope);
}

// In these, `direction` is -1 to look back or 1 to look ahead.

function beside(season: i32, direction: i32): i32 {
  const next = season + direction;
  return next < 0 ? SEASONS - 1 : next == SEASONS ? 0 : next;
}

/** How many seasons it takes to gather the observations of a seen one. */
function distanceToSeen(season: i32, pixel: i32, direction: i32): f32 {
  let distance = 0;
  for (let weight = weightOf(season, pixel); weight < SEEN && distance < SEASONS - 1; distance++) {
    season = beside(season, direction);
    weight += weightOf(season, pixel);
  }
  return <f32>distance;
}

/** The change per season of the pixel's seasonal mean, among the nearest observed seasons on one side. */
function edgeSlope(season: i32, pixel: i32, direction: i32): f32 {
  let nearest = -1;
  for (let distance = 0, first = season; distance < SEASONS; distance++, season = beside(season, direction)) {
    if (weightOf(season, pixel) == 0) continue;
    if (nearest < 0) {
      nearest = distance;
      first = season;
    } else if (distance - nearest >= TREND_SEASONS) {
      return (meanOf(season, pixel) - meanOf(first, pixel)) / <f32>(distance - nearest);
    }
  }
  return 0;
}

function meanOf(season: i32, pixel: i32): f32 {
  return <f32>sumOf(season, pixel) / (<f32>weightOf(season, pixel) * SCALE);
}
