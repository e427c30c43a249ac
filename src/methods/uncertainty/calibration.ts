/** Prior weights, in samples. The pooled factor is pulled towards 1, and each kind's factor towards the pooled one. */
const POOLED_PRIOR = 4;
const KIND_PRIOR = 12;
/** Each update multiplies the weight of earlier samples by this, so they fade over some years. */
const KEPT = 0.99;
/** The same multiplier after the first solve. Its samples span the whole archive, so say less about live updates. */
const KEPT_OF_FIRST = 0.25;
/**
 * The cap on actual over expected error. More is unflagged cloud or sudden change, and must not widen all estimates.
 */
const MAX_RATIO = 3;
/** The ratio of standard deviation to mean absolute error in a normal distribution. */
const DEVIATION_PER_MAE = Math.sqrt(Math.PI / 2);

/** Tracks, for each kind of gap, the ratio of the actual errors on withheld observations to the expected errors. */
export class Calibration {
  /** For each kind, the weight of its samples and their weighted sum. */
  private readonly sums: Float64Array;

  /** `saved` is what `save` returned after the previous update. */
  constructor(
    private readonly kinds: number,
    private readonly saved?: Uint8Array,
  ) {
    this.sums = saved ? new Float64Array(new Uint8Array(saved).buffer) : new Float64Array(2 * kinds);
  }

  add(kind: number, errorOverExpected: number, weight: number): void {
    this.sums[2 * kind] += weight;
    this.sums[2 * kind + 1] += weight * DEVIATION_PER_MAE * Math.min(MAX_RATIO, errorOverExpected);
  }

  /** By kind, what to multiply an expected error by. */
  factors(): number[] {
    const kinds = Array.from({ length: this.kinds }, (_, kind) => this.sums.subarray(2 * kind, 2 * kind + 2));
    const total = (field: number): number => kinds.reduce((sum, kind) => sum + kind[field], 0);
    const pooled = (total(1) + POOLED_PRIOR) / (total(0) + POOLED_PRIOR);
    return kinds.map(([weight, sum]) => (sum + KIND_PRIOR * pooled) / (weight + KIND_PRIOR));
  }

  save(): Uint8Array {
    return new Uint8Array(this.sums.map((sum) => sum * (this.saved ? KEPT : KEPT_OF_FIRST)).buffer);
  }
}
