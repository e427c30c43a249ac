/** The ridge of a model's first iteration, before there is an error to judge by. */
export const FIRST_RIDGE = 0.5;
const MAX_RIDGE = 1;

export interface RidgeProblem {
  /** Observed cells, and the sum of their squared errors. */
  count: number;
  squaredError: number;
  /** Entries of the least-squares core, and the sum of their squares. */
  coreSize: number;
  coreNorm: number;
}

/**
 * The ridge in 0..1 with the least BIC. With orthonormal factors it takes the share s = ridge / (1 + ridge) off
 * the core, so BIC = count ln(squaredError + s^2 coreNorm) + ln(count) (1 - s) coreSize. Its slope is zero at
 * the roots of a quadratic in s, and the smaller root is the minimum.
 */
export function ridgeByBic({ count, squaredError, coreSize, coreNorm }: RidgeProblem): number {
  const penalty = Math.log(Math.max(count, 2)) * coreSize;
  const bic = (share: number): number => count * Math.log(squaredError + share ** 2 * coreNorm) - penalty * share;
  const ratio = squaredError / coreNorm;
  const root = (penalty * ratio) / (count + Math.sqrt(count ** 2 - penalty ** 2 * ratio));
  const largest = MAX_RIDGE / (1 + MAX_RIDGE);
  return root < largest && bic(root) <= bic(largest) ? root / (1 - root) : MAX_RIDGE;
}
