// The most likely series s over the window, minimising s' inv(K) s + sum of (precision s^2 - 2 evidence s).
// K(a, b) = (1 - OWN_SHARE) exp(-days apart / MEMORY_DAYS) + OWN_SHARE [a = b], solved by a Kalman smoother.
import { takeFloats } from '../shared/arena';
import { get, set } from '../shared/vector';
import { centred, daysApart, length } from './window';

/** The share of a score's variance that belongs to its own date alone, such as haze. */
const OWN_SHARE: f32 = 0.35;
const LASTING_SHARE: f32 = 1 - OWN_SHARE;
const MEMORY_DAYS: f32 = 60;
const TINY: f32 = 1e-12;

export let precision: usize = 0;
export let evidence: usize = 0;
/** The correlation of each date's lasting part with the one before. */
let links: usize = 0;
let variances: usize = 0;

export function reserveSeries(): void {
  precision = takeFloats(length);
  evidence = takeFloats(length);
  links = takeFloats(length);
  variances = takeFloats(length);
}

/** Compute `links` from the dates of the current window. */
export function spaceSeries(): void {
  for (let t = 1; t < length; t++) set(links, t, Mathf.exp(-daysApart(t - 1, t) / MEMORY_DAYS));
}

/** The factor that turns the precision and evidence at `t` into those of the lasting part. */
function discount(t: i32): f32 {
  return 1 / (1 + OWN_SHARE * get(precision, t));
}

function predictedVariance(variance: f32, link: f32): f32 {
  return LASTING_SHARE + link * link * (variance - LASTING_SHARE);
}

/** Remove the series' mean from the evidence, and return it. Scores of uncentred values do not vary around zero. */
function takeMean(): f32 {
  let sum: f32 = 0;
  let count = TINY;
  for (let t = 0; t < length; t++) {
    sum += discount(t) * get(evidence, t);
    count += discount(t) * get(precision, t);
  }
  for (let t = 0; t < length; t++) set(evidence, t, get(evidence, t) - (get(precision, t) * sum) / count);
  return sum / count;
}

export function smoothSeries(series: usize): void {
  const mean: f32 = centred ? 0 : takeMean();
  let lasting: f32 = 0;
  let variance = LASTING_SHARE;
  for (let t = 0; t < length; t++) {
    const before = predictedVariance(variance, get(links, t));
    const kept: f32 = 1 / (1 + before * discount(t) * get(precision, t));
    lasting = kept * (get(links, t) * lasting + before * discount(t) * get(evidence, t));
    variance = kept * before;
    set(series, t, lasting);
    set(variances, t, variance);
  }
  for (let t = length - 1; t >= 0; t--) {
    if (t < length - 1) {
      const link = get(links, t + 1);
      const gain = (link * get(variances, t)) / predictedVariance(get(variances, t), link);
      lasting = get(series, t) + gain * (lasting - link * get(series, t));
    }
    set(series, t, mean + discount(t) * (lasting + OWN_SHARE * get(evidence, t)));
  }
}
