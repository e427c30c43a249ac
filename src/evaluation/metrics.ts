import { NODATA, SCALE } from '../raster/cube.js';

/** The upper edges (exclusive) of the bands that pixels are counted in by MAE. One more band lies above them. */
export const MAE_BANDS = [0.01, 0.02, 0.03, 0.05, 0.1];

/** One for each value from -SCALE to SCALE. */
const LEVELS = 2 * SCALE + 1;

/** The counts and sums that the metrics are computed from. They are integers, and add up across sample areas. */
export interface Tally {
  /** Over the scored cells, the sums of 1, |e - t|, t, e, t t, e e and t e, for truth t and estimate e. */
  sums: Float64Array;
  /** Pixels in each of the MAE bands. */
  bands: Float64Array;
  /** Histograms of the estimate: `green` for cells whose truth is vegetation, and `bare` for the others. */
  bare: Uint32Array;
  green: Uint32Array;
}

/** In index units. A metric that is undefined, such as the AUC of a single class, is null. */
export interface Metrics {
  cells: number;
  mae: number;
  rmse: number;
  /** Mean of estimate minus truth. */
  bias: number;
  r: number | null;
  /** The share of pixels in each MAE band. */
  bands: number[];
  /** The share of cells whose truth is vegetation. */
  vegetation: number;
  accuracy: number;
  precision: number | null;
  recall: number | null;
  f1: number | null;
  kappa: number | null;
  auc: number | null;
}

export const emptyTally = (): Tally => ({
  sums: new Float64Array(7),
  bands: new Float64Array(MAE_BANDS.length + 1),
  bare: new Uint32Array(LEVELS),
  green: new Uint32Array(LEVELS),
});

export function addTally(total: Tally, part: Tally): void {
  for (const name of ['sums', 'bands', 'bare', 'green'] as const) {
    const [to, from] = [total[name], part[name]];
    for (let at = 0; at < to.length; at++) to[at] += from[at];
  }
}

/**
 * Compare two cubes of `pixels` pixels a composite, wherever both have a value. Vegetation is `threshold` and above.
 * `errors` is each pixel's MAE, or NaN where it has no such cell.
 */
export function compare(
  truth: Int16Array,
  estimates: Int16Array,
  pixels: number,
  threshold: number,
): { tally: Tally; errors: Float32Array } {
  const tally = emptyTally();
  const { sums, bands, bare, green } = tally;
  const [counts, absoluteErrors] = [new Uint32Array(pixels), new Uint32Array(pixels)];
  const limit = Math.round(threshold * SCALE);
  for (let cell = 0; cell < truth.length; cell++) {
    const t = truth[cell];
    const e = estimates[cell];
    if (t === NODATA || e === NODATA) continue;
    counts[cell % pixels]++;
    absoluteErrors[cell % pixels] += Math.abs(e - t);
    (t >= limit ? green : bare)[e + SCALE]++;
    sums[2] += t;
    sums[3] += e;
    sums[4] += t * t;
    sums[5] += e * e;
    sums[6] += t * e;
  }
  const errors = Float32Array.from(counts, (count, pixel) => {
    const mae = absoluteErrors[pixel] / (count * SCALE);
    sums[0] += count;
    sums[1] += absoluteErrors[pixel];
    if (count > 0) bands[MAE_BANDS.filter((edge) => mae >= edge).length]++;
    return mae;
  });
  return { tally, errors };
}

const ratio = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);
const total = (counts: Float64Array | Uint32Array): number => [...counts].reduce((sum, count) => sum + count, 0);

/** NaN when no cell was scored. */
export const maeOf = ({ sums }: Tally): number => sums[1] / sums[0] / SCALE;

/** The metrics of a tally of at least one cell. */
export function metricsOf(tally: Tally, threshold: number): Metrics {
  const [cells, , t, e, tt, ee, te] = tally.sums;
  // Rounding can give constant values a tiny variance. Treat it as 0: one differing cell would give far more.
  const [ofTruth, ofEstimate] = [tt - t * (t / cells), ee - e * (e / cells)].map((sum) => (sum < 0.25 ? 0 : sum));
  return {
    cells,
    mae: maeOf(tally),
    rmse: Math.sqrt((tt - 2 * te + ee) / cells) / SCALE,
    bias: (e - t) / cells / SCALE,
    r: ratio(te - t * (e / cells), Math.sqrt(ofTruth * ofEstimate)),
    bands: Array.from(tally.bands, (count) => count / total(tally.bands)),
    ...classify(tally, Math.round(threshold * SCALE) + SCALE),
  };
}

/** How well an estimate at level `limit` or above tells vegetation from the rest. */
function classify({ bare, green }: Tally, limit: number) {
  const [positives, negatives] = [total(green), total(bare)];
  const [hits, falseAlarms] = [total(green.subarray(limit)), total(bare.subarray(limit))];
  const [cells, called] = [positives + negatives, hits + falseAlarms];
  const agreed = hits + negatives - falseAlarms;
  const byChance = (called * positives + (cells - called) * negatives) / cells;

  // The AUC is the chance that a green cell is rated above a bare one, with ties counting half.
  let [below, wins] = [0, 0];
  for (let level = 0; level < LEVELS; level++) {
    wins += green[level] * (below + bare[level] / 2);
    below += bare[level];
  }
  return {
    vegetation: positives / cells,
    accuracy: agreed / cells,
    precision: ratio(hits, called),
    recall: ratio(hits, positives),
    f1: ratio(2 * hits, called + positives),
    kappa: ratio(agreed - byChance, cells - byChance),
    auc: ratio(wins, positives * negatives),
  };
}
