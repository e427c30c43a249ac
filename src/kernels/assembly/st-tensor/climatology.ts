// Each pixel's usual value in each season: the mean of its observations, weighted by trust and nearness in the year.
// It is read from the strip, which may reach further back than the tensor.
import { takeFloats } from '../shared/arena';
import { GOOD, MARGINAL, NODATA, SCALE, storeCells } from '../shared/cells';
import { gemm } from '../shared/gemm';
import { addScaled, at, get, set } from '../shared/vector';
import { compositeAt, height, left, perYear, pixels, row, rows, seasons, width } from './patch';
import { stripFlags, stripStep, stripValues, stripWidth } from './patch';

/** The weight of a good observation while weights are whole numbers. 256 years of weighted values fit in an i32. */
const WHOLE: i16 = 800;

/** Seasons x pixels, as f32: one row of `row` floats for each season. */
export let climatology: usize = 0;
/** For each pixel, the weight of all its observations. */
export let totalWeights: usize = 0;
let nearness: usize = 0;
/** A row of weighted sums and a row of weights for each season, before and after sharing between seasons. */
let sums: usize = 0;
let shared: usize = 0;

/** A season `reach` days away counts half. The long tail bridges seasons that are never clear. */
export function allocateClimatology(reach: f32): void {
  climatology = takeFloats(seasons * row);
  totalWeights = takeFloats(row);
  sums = takeFloats(2 * seasons * sumRow());
  shared = takeFloats(2 * seasons * sumRow());
  nearness = takeFloats(seasons * seasons);
  for (let i = 0; i < seasons; i++) {
    for (let j = 0; j < seasons; j++) {
      const distance = (<f32>min(abs(i - j), perYear - abs(i - j)) * 365) / <f32>perYear / reach;
      set(nearness, i * seasons + j, 1 / (1 + distance * distance * distance * distance));
    }
  }
}

/** Floats in a row of `sums`. The spare ones take what spills past the patch's last line. */
function sumRow(): i32 {
  return row + 4;
}

export function fitClimatology(marginalTrust: f32): void {
  const pair = 2 * sumRow();
  memory.fill(totalWeights, 0, row << 2);
  for (let season = 0; season < seasons; season++) {
    sumSeason(season, <i16>nearest(marginalTrust * WHOLE), at(sums, season * pair));
    addScaled(row, 1, at(sums, season * pair + sumRow()), totalWeights);
  }
  gemm(seasons, pair, seasons, nearness, seasons, 1, sums, pair, shared, pair);
  for (let season = 0; season < seasons; season++) {
    const from = at(shared, season * pair),
      weights = at(from, sumRow()),
      to = at(climatology, season * row);
    for (let i: usize = 0, end = at(0, row); i < end; i += 16) {
      const weight = f32x4.pmax(v128.load(weights + i), f32x4.splat(f32.MIN_NORMAL_VALUE));
      v128.store(to + i, f32x4.div(v128.load(from + i), weight));
    }
  }
}

/** Eight pixels at a time. What spills past the end of a line is overwritten by the next, or cleared. */
function sumSeason(season: i32, marginalWeight: i16, to: usize): void {
  const start = <usize>(((compositeAt(season) + seasons) % seasons) * stripStep + left),
    nextYear = <usize>(seasons * stripStep),
    end = <usize>(compositeAt(rows) * stripStep);
  const ofGood = i16x8.splat(WHOLE),
    ofMarginal = i16x8.splat(marginalWeight);
  const good = i16x8.splat(<i16>GOOD),
    marginal = i16x8.splat(<i16>MARGINAL),
    nodata = i16x8.splat(NODATA);
  const perSum = f32x4.splat(1 / SCALE / WHOLE),
    perWeight = f32x4.splat(<f32>1 / WHOLE);
  const values = stripValues,
    flags = stripFlags,
    toWeights = at(0, sumRow());
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 8) {
      let sumLow = i32x4.splat(0),
        sumHigh = sumLow,
        weightLow = sumLow,
        weightHigh = sumLow;
      for (let cell = start + <usize>(y * stripWidth + x); cell < end; cell += nextYear) {
        const own = v128.load(values + (cell << 1));
        const flag = v128.or(v128.load8x8_u(flags + cell), i16x8.eq(own, nodata));
        const weight = v128.or(v128.and(i16x8.eq(flag, good), ofGood), v128.and(i16x8.eq(flag, marginal), ofMarginal));
        const low = i32x4.extend_low_i16x8_u(weight),
          high = i32x4.extend_high_i16x8_u(weight);
        sumLow = i32x4.add(sumLow, i32x4.dot_i16x8_s(i32x4.extend_low_i16x8_u(own), low));
        sumHigh = i32x4.add(sumHigh, i32x4.dot_i16x8_s(i32x4.extend_high_i16x8_u(own), high));
        weightLow = i32x4.add(weightLow, low);
        weightHigh = i32x4.add(weightHigh, high);
      }
      const pixel = at(to, y * width + x);
      v128.store(pixel, f32x4.mul(f32x4.convert_i32x4_s(sumLow), perSum));
      v128.store(pixel + toWeights, f32x4.mul(f32x4.convert_i32x4_s(weightLow), perWeight));
      if (x + 4 >= width) continue;
      v128.store(pixel, f32x4.mul(f32x4.convert_i32x4_s(sumHigh), perSum), 16);
      v128.store(pixel + toWeights, f32x4.mul(f32x4.convert_i32x4_s(weightHigh), perWeight), 16);
    }
  }
  v128.store(at(to, pixels), f32x4.splat(0));
  v128.store(at(to, pixels) + toWeights, f32x4.splat(0));
}

/** Bytes that `saveClimatology` writes for the largest patch. Call it before any patch is selected. */
export function savedBytes(): i32 {
  return 2 * (seasons + 1) * row;
}

/** As i16: for each pixel, 1 if it has an observation, and then the climatology in stored units. */
export function saveClimatology(to: usize): void {
  for (let pixel = 0; pixel < row; pixel++) store<i16>(to + 2 * pixel, <i16>(get(totalWeights, pixel) > 0));
  for (let i = 0; i < seasons * row; i += 4) storeCells(to + 2 * (row + i), v128.load(at(climatology, i)));
}

/** Take the place of `fitClimatology`. The tensor's first row is in season `first` of what was saved. */
export function loadClimatology(from: usize, first: i32): void {
  widen(row, from, 1, totalWeights);
  widen((seasons - first) * row, from + 2 * (1 + first) * row, 1 / SCALE, climatology);
  widen(first * row, from + 2 * row, 1 / SCALE, at(climatology, (seasons - first) * row));
}

function widen(count: i32, from: usize, unit: f32, to: usize): void {
  const units = f32x4.splat(unit);
  for (const end = at(to, count); to < end; to += 16, from += 8) {
    v128.store(to, f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(from)), units));
  }
}
