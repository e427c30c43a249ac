// Adds up one block's pixels by zone, four at a time. With x a pixel's smoothed value and p = (x - least) / range:
//   vci = 100 clip(p, 0, 1),  percent = 100 x / median,  z = (65535 p - mean) / deviation.
// Memory: nine planes of 16 bits (the bands smoothed, filled, flag and alert, then the normals of zones/pixels/normals.ts),
// a plane of f32 weights, the runs of zones/pixels/runs.ts, and for each zone the f64 sums of zones/sums.ts.
import { resetArena, take, takeFloats } from './shared/arena';

const PLANES = 9;
const SUMS = 13;
const RUN_BYTES: usize = 16;
const NODATA: f32 = -32768;
const LAST_OBSERVED_FLAG: f32 = 1;
/** A pixel whose baseline has a smaller range, 0.02, has no VCI. */
const MIN_RANGE: f32 = 200;
/** A z-score under this is critical, as in JRC's ASAP. */
const CRITICAL_Z: f32 = -1;

let planeBytes: usize = 0;
export let planes: usize = 0;
export let weights: usize = 0;
export let runs: usize = 0;
export let sums: usize = 0;

/** Make room, with all sums at 0. The last four pixels of a run may reach past a plane, hence the slack. */
export function prepare(pixels: i32, maxRuns: i32, zones: i32): void {
  resetArena();
  planeBytes = 2 * pixels;
  planes = take(2 * pixels * PLANES + 8);
  weights = takeFloats(pixels + 4);
  runs = takeFloats(4 * maxRuns);
  sums = take(8 * SUMS * zones);
}

/** Turn a plane of horizontal differences (TIFF's predictor 2) into values. `width` is a multiple of 8. */
export function undoDifferences(plane: i32, width: i32): void {
  const zero = i16x8.splat(0);
  const start = planes + <usize>plane * planeBytes;
  for (let row = start; row < start + planeBytes; row += 2 * width) {
    let carried = zero;
    for (let at = row; at < row + <usize>(2 * width); at += 16) {
      let values = v128.load(at);
      values = i16x8.add(values, i16x8.shuffle(zero, values, 7, 8, 9, 10, 11, 12, 13, 14));
      values = i16x8.add(values, i16x8.shuffle(zero, values, 6, 7, 8, 9, 10, 11, 12, 13));
      values = i16x8.add(values, i16x8.shuffle(zero, values, 4, 5, 6, 7, 8, 9, 10, 11));
      values = i16x8.add(values, carried);
      v128.store(at, values);
      carried = i16x8.shuffle(values, values, 7, 7, 7, 7, 7, 7, 7, 7);
    }
  }
}

function signed(at: usize): v128 {
  return f32x4.convert_i32x4_s(v128.load16x4_s(at));
}

function unsigned(at: usize): v128 {
  return f32x4.convert_i32x4_s(v128.load16x4_u(at));
}

function clipped(position: v128): v128 {
  return f32x4.pmin(f32x4.splat(1), f32x4.pmax(f32x4.splat(0), position));
}

function addTo(at: usize, lanes: v128, factor: f64): void {
  const pairs = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  store<f64>(at, load<f64>(at) + factor * (<f64>f32x4.extract_lane(pairs, 0) + <f64>f32x4.extract_lane(pairs, 1)));
}

/** A run is at most a row of the block, which is short enough for f32. A pixel that fails a test gets a weight of 0. */
export function addRuns(count: i32): void {
  const zero = f32x4.splat(0);
  const one = f32x4.splat(1);
  const none = f32x4.splat(NODATA);
  const step = planeBytes;
  for (let run = runs; run < runs + <usize>count * RUN_BYTES; run += RUN_BYTES) {
    // prettier-ignore
    let weight = zero, value = zero, observed = zero, alert = zero, confirmed = zero, vciWeight = zero, vci = zero,
      filledVci = zero, percentWeight = zero, percent = zero, zWeight = zero, z = zero, critical = zero;
    const first = <i32>load<f32>(run, 4);
    const end = first + <i32>load<f32>(run, 8);
    for (let pixel = first; pixel < end; pixel += 4) {
      const at = planes + <usize>(2 * pixel);
      const x = signed(at);
      const isInRun = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(end - pixel));
      const share = v128.and(v128.load(weights + <usize>(4 * pixel)), v128.and(isInRun, f32x4.ne(x, none)));
      weight = f32x4.add(weight, share);
      value = f32x4.add(value, f32x4.mul(share, x));
      observed = f32x4.add(observed, v128.and(share, f32x4.le(signed(at + 2 * step), f32x4.splat(LAST_OBSERVED_FLAG))));
      const level = signed(at + 3 * step);
      alert = f32x4.add(alert, v128.and(share, f32x4.gt(level, zero)));
      confirmed = f32x4.add(confirmed, v128.and(share, f32x4.gt(level, one)));

      // A pixel with no normals has the least value NODATA and a range of 0, so it fails all the tests below.
      const least = signed(at + 4 * step);
      const range = unsigned(at + 5 * step);
      const twiceMedian = f32x4.add(f32x4.add(least, least), unsigned(at + 6 * step));
      const withMedian = v128.and(share, f32x4.gt(twiceMedian, zero));
      percentWeight = f32x4.add(percentWeight, withMedian);
      percent = f32x4.add(percent, f32x4.mul(withMedian, f32x4.div(x, f32x4.pmax(one, twiceMedian))));

      const perUnit = f32x4.div(one, f32x4.pmax(one, range));
      const position = f32x4.mul(f32x4.sub(x, least), perUnit);
      const departure = f32x4.sub(f32x4.mul(position, f32x4.splat(65535)), unsigned(at + 7 * step));
      const score = f32x4.div(departure, f32x4.pmax(one, unsigned(at + 8 * step)));
      const withScore = v128.and(share, f32x4.gt(range, zero));
      zWeight = f32x4.add(zWeight, withScore);
      z = f32x4.add(z, f32x4.mul(withScore, score));
      critical = f32x4.add(critical, v128.and(withScore, f32x4.lt(score, f32x4.splat(CRITICAL_Z))));

      const withVci = v128.and(share, f32x4.ge(range, f32x4.splat(MIN_RANGE)));
      const filledPosition = f32x4.mul(f32x4.sub(signed(at + step), least), perUnit);
      vciWeight = f32x4.add(vciWeight, withVci);
      vci = f32x4.add(vci, f32x4.mul(withVci, clipped(position)));
      filledVci = f32x4.add(filledVci, f32x4.mul(withVci, clipped(filledPosition)));
    }
    const zone = sums + <usize>(<i32>load<f32>(run) * 8 * SUMS);
    const hectares = <f64>load<f32>(run, 12);
    addTo(zone, weight, hectares);
    addTo(zone + 8, value, hectares);
    addTo(zone + 16, observed, hectares);
    addTo(zone + 24, vciWeight, hectares);
    addTo(zone + 32, vci, 100 * hectares);
    addTo(zone + 40, percentWeight, hectares);
    addTo(zone + 48, percent, 200 * hectares);
    addTo(zone + 56, zWeight, hectares);
    addTo(zone + 64, z, hectares);
    addTo(zone + 72, critical, hectares);
    addTo(zone + 80, alert, hectares);
    addTo(zone + 88, confirmed, hectares);
    addTo(zone + 96, filledVci, 100 * hectares);
  }
}
