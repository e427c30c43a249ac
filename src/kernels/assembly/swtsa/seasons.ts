// Each pixel's mean for the time of year, as the sum of two parts. The level is the patch's mean departure on a date.
// The pixel's own part is averaged with the level taken off, so that pixels seen on different dates still agree.
import { takeFloats } from '../shared/arena';
import { gemm } from '../shared/gemm';
import { addProduct, addScaled, at, get, set, sumLanes } from '../shared/vector';
import { cells, composites, readImage } from './patch';

/** In each season, a pixel's mean over all seasons counts for this many observations. */
const PRIOR_WEIGHT: f32 = 0.5;
/** A composite's level has half its weight when this share of the patch is observed. */
const HALF_WEIGHT_SHARE: f32 = 0.05;
const TINY: f32 = 1e-12;

/** Each composite's season, as an i32. */
export let seasonOf: usize = 0;
/** Seasons x seasons: how much each counts towards another's mean. */
export let levelKernel: usize = 0;
export let pixelKernel: usize = 0;

let seasons = 0;
let wanted = 0;
let averaged = false;
// One image for each season.
let sums: usize = 0;
let counts: usize = 0;
let means: usize = 0;
let nearCounts: usize = 0;
// One float for each season.
let levelSums: usize = 0;
let levelCounts: usize = 0;
// One image each.
let values: usize = 0;
let weights: usize = 0;
let overall: usize = 0;
let overallCounts: usize = 0;

export function reserveSeasons(count: i32, mostCells: i32): void {
  seasons = count;
  seasonOf = takeFloats(composites);
  levelKernel = takeFloats(count * count);
  pixelKernel = takeFloats(count * count);
  sums = takeFloats(count * mostCells);
  counts = takeFloats(count * mostCells);
  means = takeFloats(count * mostCells);
  nearCounts = takeFloats(count * mostCells);
  levelSums = takeFloats(count);
  levelCounts = takeFloats(count);
  values = takeFloats(mostCells);
  weights = takeFloats(mostCells);
  overall = takeFloats(mostCells);
  overallCounts = takeFloats(mostCells);
}

/** Discard the previous patch's means. Only the first `count` seasons of the next patch will be needed. */
export function resetSeasons(count: i32): void {
  wanted = count;
  averaged = false;
}

/** The image of seasonal means for composite `t`. They read every composite, so they are found on first use. */
export function seasonalMean(t: i32): usize {
  if (!averaged) averageSeasons();
  averaged = true;
  return at(means, load<i32>(at(seasonOf, t)) * cells);
}

function averageSeasons(): void {
  memory.fill(overall, 0, cells << 2);
  memory.fill(overallCounts, 0, cells << 2);
  for (let t = 0; t < composites; t++) {
    readImage(t, values, weights);
    accumulate(0, overall, overallCounts);
  }
  divideByCounts();

  memory.fill(sums, 0, (seasons * cells) << 2);
  memory.fill(counts, 0, (seasons * cells) << 2);
  memory.fill(levelSums, 0, seasons << 2);
  memory.fill(levelCounts, 0, seasons << 2);
  for (let t = 0; t < composites; t++) addToSeason(t, load<i32>(at(seasonOf, t)));

  memory.fill(overall, 0, cells << 2);
  for (let season = 0; season < seasons; season++) addScaled(cells, 1, at(sums, season * cells), overall);
  divideByCounts();
  gemm(wanted, cells, seasons, pixelKernel, seasons, 1, sums, cells, means, cells);
  gemm(wanted, cells, seasons, pixelKernel, seasons, 1, counts, cells, nearCounts, cells);
  for (let season = 0; season < wanted; season++) finishSeason(season);
}

/** sum += weights (values - level), and count += weights */
function accumulate(level: f32, sum: usize, count: usize): void {
  for (let i: usize = 0, end = at(0, cells); i < end; i += 16) {
    const weight = v128.load(weights + i);
    v128.store(sum + i, addProduct(v128.load(sum + i), weight, f32x4.sub(v128.load(values + i), f32x4.splat(level))));
    v128.store(count + i, f32x4.add(v128.load(count + i), weight));
  }
}

function divideByCounts(): void {
  for (let i: usize = 0, end = at(0, cells); i < end; i += 16) {
    v128.store(
      overall + i,
      f32x4.div(v128.load(overall + i), f32x4.add(v128.load(overallCounts + i), f32x4.splat(TINY))),
    );
  }
}

function addToSeason(t: i32, season: i32): void {
  readImage(t, values, weights);
  let departures = f32x4.splat(0);
  let totals = departures;
  let squares = departures;
  for (let i: usize = 0, end = at(0, cells); i < end; i += 16) {
    const weight = v128.load(weights + i);
    departures = addProduct(departures, weight, f32x4.sub(v128.load(values + i), v128.load(overall + i)));
    totals = f32x4.add(totals, weight);
    squares = addProduct(squares, weight, weight);
  }
  const total = sumLanes(totals);
  if (total == 0) return;
  const level = sumLanes(departures) / total;
  const trust = sumLanes(squares) / (total + HALF_WEIGHT_SHARE * <f32>cells);
  set(levelSums, season, get(levelSums, season) + trust * level);
  set(levelCounts, season, get(levelCounts, season) + trust);
  accumulate(level, at(sums, season * cells), at(counts, season * cells));
}

function finishSeason(season: i32): void {
  let sum: f32 = 0;
  let count = TINY;
  for (let other = 0; other < seasons; other++) {
    sum += get(levelKernel, season * seasons + other) * get(levelSums, other);
    count += get(levelKernel, season * seasons + other) * get(levelCounts, other);
  }
  const level = f32x4.splat(sum / count);
  const prior = f32x4.splat(PRIOR_WEIGHT);
  const mean = at(means, season * cells);
  const near = at(nearCounts, season * cells);
  for (let i: usize = 0, end = at(0, cells); i < end; i += 16) {
    const own = addProduct(v128.load(mean + i), prior, v128.load(overall + i));
    v128.store(mean + i, f32x4.add(level, f32x4.div(own, f32x4.add(v128.load(near + i), prior))));
  }
}
