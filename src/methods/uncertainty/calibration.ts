/** How many samples the pooled factor's prior of 1 counts for, and the pooled factor in each kind's own. */
const POOLED_PRIOR = 4;
const KIND_PRIOR = 12;
/** What an update leaves of the samples before it: they fade over some years. */
const KEPT = 0.99;
/** What is left of a first solve's samples. They come from all of an archive, and tell less of its live end. */
const KEPT_OF_FIRST = 0.25;
/** A larger miss is cloud that no flag caught, or a sudden change, and must not widen every other estimate. */
const MAX_RATIO = 3;
/** A normal law's standard deviation over its mean absolute error. */
const DEVIATION_PER_MISS = Math.sqrt(Math.PI / 2);

/** For each kind of gap, how the misses of withheld observations compare with the errors expected of them. */
export class Calibration {
  /** For each kind, the weight of its samples and their weighted sum. */
  private readonly sums: Float64Array;

  /** `saved` is what `save` returned after the update before. */
  constructor(
    private readonly kinds: number,
    private readonly saved?: Uint8Array,
  ) {
    this.sums = saved ? new Float64Array(new Uint8Array(saved).buffer) : new Float64Array(2 * kinds);
  }

  add(kind: number, missOverExpected: number, weight: number): void {
    this.sums[2 * kind] += weight;
    this.sums[2 * kind + 1] += weight * DEVIATION_PER_MISS * Math.min(MAX_RATIO, missOverExpected);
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
