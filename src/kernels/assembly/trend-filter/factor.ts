// The factorisation that series with the same times share.
// Row i of D is the change of slope at point i + 1, scaled to the form
// (before, -2, after), and `limit` is lambda over that scale. D D' + sigma I is factorised as L diag(d) L'.
import { take, takeFloats } from '../shared/arena';
import { get } from '../shared/vector';

// A row's record of floats, by offset in bytes. Two records of zeros lie before the first and after the last.
export const BEFORE: usize = 0;
export const AFTER: usize = 4;
export const LIMIT: usize = 8;
/** L(i, i - 1) and L(i, i - 2) */
export const NEAR: usize = 12;
export const FAR: usize = 16;
/** sigma / d(i) */
export const GAIN: usize = 20;
export const RECORD: usize = 24;

export let times: usize = 0;
export let records: usize = 0;
export let sigma: f32 = 0;

export function allocateFactor(length: i32): void {
  times = takeFloats(length);
  records = take((length + 4) * <i32>RECORD) + 2 * RECORD;
}

/** The larger lambda, the longer the straight stretches, and the smaller the sigma at which they settle fastest. */
export function sigmaFor(lambda: f32): f32 {
  return max(min(<f32>0.03 / lambda, 10), 0.01);
}

/** For the first `count` of `times`. */
export function factorise(count: i32, lambda: f32): void {
  sigma = sigmaFor(lambda);
  memory.fill(records, 0, <usize>count * RECORD);
  let pivotNear = 1.0,
    pivotFar = 1.0;
  for (let i = 0, record = records; i < count - 2; i++, record += RECORD) {
    const slopeBefore: f32 = 1 / (get(times, i + 1) - get(times, i));
    const slopeAfter: f32 = 1 / (get(times, i + 2) - get(times, i + 1));
    const size = (slopeBefore + slopeAfter) / 2;
    const before = slopeBefore / size,
      after = slopeAfter / size;
    const far = (before * load<f32>(record - 2 * RECORD, AFTER)) / pivotFar;
    const joint: f64 = i > 0 ? -2 * (before + load<f32>(record - RECORD, AFTER)) : 0;
    const near = (joint - far * pivotFar * load<f32>(record - RECORD, NEAR)) / pivotNear;
    const pivot = <f64>(before * before + after * after + sigma + 4) - near * near * pivotNear - far * far * pivotFar;
    store<f32>(record, before, BEFORE);
    store<f32>(record, after, AFTER);
    store<f32>(record, lambda * size, LIMIT);
    store<f32>(record, <f32>near, NEAR);
    store<f32>(record, <f32>far, FAR);
    store<f32>(record, <f32>(sigma / pivot), GAIN);
    pivotFar = pivotNear;
    pivotNear = pivot;
  }
}
