// The cloud screen, on one patch of 8 x 8 pixels at a time. methods/screen/find-clouds.ts calls it.
import { allocateChain, CLOUD, DEPARTURE, describe, infer, MIN_DIP, RECORD, SEEN, VALUE } from './screen/chain';
import { allocateEnvelope, findEnvelope, gather } from './screen/envelope';
import { addTo, all, shrunk, VECTOR } from './screen/lanes';
import { allocateSeasons, learn, PRIOR_CLOUD, recall, save, SAVED_SEASON } from './screen/seasons';
import { allocateTimeline, seasonOf, seasons } from './screen/timeline';
import { resetArena, take } from './shared/arena';
import { SNOW } from './shared/cells';
import { clamp, sumLanes } from './shared/vector';

export { timeline } from './screen/timeline';

const SIDE = 8;
/** A patch is judged in groups of four pixels. */
const MAX_GROUPS = 16;
const MIN_PRIOR: f32 = 0.02;
const MAX_PRIOR: f32 = 0.9;

/** A strip of the cube, one patch high. Cell (t, y, x) is at t step + y width + x. */
export let values: usize = 0;
export let flags: usize = 0;
/** What `list` found, as u32. */
export let pixels: usize = 0;
/** The saved seasons of the strip's pixels, four at a time and row after row, and their length in bytes. */
export let saved: usize = 0;
export let savedBytes = 0;
let step = 0;
let width = 0;
/** The composites to judge. */
let first = 0;
let length = 0;
/** For each of those, a bit for each pixel of the cube that is cloud. Rows are `rowBits` long. */
let verdicts: usize = 0;
let rowBits = 0;
let planeBytes = 0;

let groups = 0;
/** For each group: its records, its share of cloud by season, and the bit of its first pixel. */
let series: usize = 0;
let cloudiness: usize = 0;
let bits: usize = 0;
/** For each composite judged: the patch's expected number of cloudy observations, and its number of observations. */
let totals: usize = 0;

/** Learn from `composites` composites, and judge those from `judgedFrom` on. The caller then fills in `timeline`. */
export function prepare(
  composites: i32,
  seasonCount: i32,
  judgedFrom: i32,
  columns: i32,
  rows: i32,
  cellStep: i32,
): void {
  step = cellStep;
  width = columns;
  first = judgedFrom;
  length = composites - first;
  rowBits = (width + 7) & ~7;
  planeBytes = (rows * rowBits) >> 3;
  const most = min(MAX_GROUPS, rows * ((width + 3) >> 2));
  resetArena();
  allocateTimeline(composites, seasonCount);
  allocateEnvelope();
  allocateSeasons();
  allocateChain(length);
  values = take(composites * step * 2);
  flags = take(composites * step);
  pixels = take(4 * rows * width);
  verdicts = take(length * planeBytes);
  series = take(most * length * <i32>RECORD);
  cloudiness = take((most * seasons) << 4);
  bits = take(4 * most);
  totals = take(length << 5);
  savedBytes = min(rows, SIDE) * ((width + 3) >> 2) * seasons * <i32>SAVED_SEASON;
  saved = take(savedBytes);
}

/** Learn the seasons of the strip, which holds `height` rows, and save them. */
export function learnStrip(height: i32): void {
  for (let left = 0; left < width; left += SIDE) {
    const columns = min(SIDE, width - left);
    for (let y = 0; y < height; y++) {
      gatherLine(left, y, columns);
      findEnvelope();
      for (let half = 0; 4 * half < columns; half++) {
        learn(half, cloudiness);
        save(cloudiness, savedAt(left + 4 * half, y));
      }
    }
  }
}

/** Judge the strip, which holds `height` rows of the cube from row `top` on. Its seasons are saved ones, or its own. */
export function judgeStrip(top: i32, height: i32, isSaved: bool): void {
  for (let left = 0; left < width; left += SIDE) {
    describePatch(left, top, height, isSaved);
    // Each pixel is judged on its own, and then again knowing how cloudy its neighbours seem on each date.
    memory.fill(totals, 0, length << 5);
    for (let group = 0; group < groups; group++) judgeAlone(seriesOf(group));
    for (let group = 0; group < groups; group++) {
      setPriors(group);
      spareThaws(group, top);
      infer(seriesOf(group), length);
      spareTroughs(seriesOf(group), 1);
      spareTroughs(seriesOf(group) + <usize>(length - 1) * RECORD, -1);
      storeVerdicts(group);
    }
  }
}

/** Write the cloudy pixels of composite `t` to `pixels`, and return how many they are. */
export function list(t: i32): i32 {
  const plane = verdicts + (t - first) * planeBytes;
  let count = 0;
  for (let at = 0; at < planeBytes; at++) {
    for (let byte = <i32>load<u8>(plane + at); byte != 0; byte &= byte - 1) {
      const bit = (at << 3) + ctz(byte);
      store<u32>(pixels + (count++ << 2), bit - (bit / rowBits) * (rowBits - width));
    }
  }
  return count;
}

function seriesOf(group: i32): usize {
  return series + <usize>(group * length) * RECORD;
}

function cloudinessOf(group: i32): usize {
  return cloudiness + <usize>(group * seasons) * VECTOR;
}

function savedAt(x: i32, y: i32): usize {
  return saved + <usize>((y * ((width + 3) >> 2) + (x >> 2)) * seasons) * SAVED_SEASON;
}

function gatherLine(left: i32, y: i32, columns: i32): bool {
  const cell = y * width + left;
  return gather(values + (cell << 1), flags + cell, step, columns);
}

function describePatch(left: i32, top: i32, height: i32, isSaved: bool): void {
  const columns = min(SIDE, width - left);
  groups = 0;
  for (let y = 0; y < height; y++) {
    if (!gatherLine(left, y, columns)) continue;
    if (!isSaved) findEnvelope();
    for (let half = 0; 4 * half < columns; half++, groups++) {
      if (isSaved) recall(half, cloudinessOf(groups), savedAt(left + 4 * half, y));
      else learn(half, cloudinessOf(groups));
      describe(seriesOf(groups), first, length);
      store<i32>(bits + (groups << 2), (top + y) * rowBits + left + 4 * half);
    }
  }
}

function countOf(record: usize): v128 {
  return v128.and(v128.load(record, SEEN), all(1));
}

function judgeAlone(records: usize): void {
  for (let t = 0; t < length; t++) v128.store(records + <usize>t * RECORD, all(PRIOR_CLOUD), CLOUD);
  infer(records, length);
  for (let t = 0, record = records; t < length; t++, record += RECORD) {
    addTo(totals + (t << 5), v128.load(record, CLOUD));
    addTo(totals + (t << 5) + VECTOR, countOf(record));
  }
}

/** The share of cloud among the patch's other pixels. The pixel's own share for the season counts as one of them. */
function setPriors(group: i32): void {
  for (let t = 0, record = seriesOf(group); t < length; t++, record += RECORD) {
    const cloudy = f32x4.sub(all(sumLanes(v128.load(totals + (t << 5)))), v128.load(record, CLOUD));
    const others = f32x4.sub(all(sumLanes(v128.load(totals + (t << 5), 16))), countOf(record));
    const share = shrunk(cloudy, others, v128.load(cloudinessOf(group) + seasonOf(first + t)), 1);
    v128.store(record, clamp(share, all(MIN_PRIOR), all(MAX_PRIOR)), CLOUD);
  }
}

/** The first observation after flagged snow is low because the ground has just thawed. */
function spareThaws(group: i32, top: i32): void {
  const bit = load<i32>(bits + (group << 2));
  let cell = flags + first * step + (bit / rowBits - top) * width + (bit % rowBits);
  let wasSnow = i32x4.splat(0);
  for (let t = 0, record = seriesOf(group); t < length; t++, record += RECORD, cell += step) {
    v128.store(record, v128.andnot(v128.load(record, CLOUD), wasSnow), CLOUD);
    const isSnow = i32x4.eq(i32x4.extend_low_i16x8_u(v128.load8x8_u(cell)), i32x4.splat(SNOW));
    wasSnow = v128.or(isSnow, v128.andnot(wasSnow, v128.load(record, SEEN)));
  }
}

function isCloud(record: usize): v128 {
  return f32x4.gt(v128.load(record, CLOUD), all(0.5));
}

/**
 * An early harvest or a late thaw is low for its date, but level with the season's usual trough beside it. So spare a
 * value if the clear ones before it, in this direction, stay level with it back to one that is usual for its season.
 */
function spareTroughs(start: usize, direction: i32): void {
  let level = all(Infinity);
  for (let t = 0, record = start; t < length; t++, record += direction * <i32>RECORD) {
    const value = v128.load(record, VALUE);
    const isClear = v128.andnot(v128.load(record, SEEN), isCloud(record));
    const isLevel = f32x4.lt(f32x4.abs(f32x4.sub(value, level)), all(MIN_DIP));
    const isUsual = f32x4.gt(v128.load(record, DEPARTURE), all(-2 * MIN_DIP));
    v128.store(record, v128.andnot(v128.load(record, CLOUD), isLevel), CLOUD);
    const ifUnusual = v128.bitselect(level, all(Infinity), isLevel);
    level = v128.bitselect(v128.bitselect(value, ifUnusual, isUsual), level, isClear);
  }
}

function storeVerdicts(group: i32): void {
  const bit = load<i32>(bits + (group << 2));
  for (
    let t = 0, record = seriesOf(group), to = verdicts + (bit >> 3);
    t < length;
    t++, record += RECORD, to += planeBytes
  ) {
    store<u8>(to, load<u8>(to) | (i32x4.bitmask(isCloud(record)) << (bit & 7)));
  }
}
