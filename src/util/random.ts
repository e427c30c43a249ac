/** Mix whole numbers into a repeatable value in [0, 1). */
export function hashToUnit(...parts: number[]): number {
  let state = 0x9e3779b9;
  for (const part of parts) {
    state = Math.imul(state ^ part, 0x85ebca6b);
    state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35);
    state ^= state >>> 16;
  }
  return (state >>> 0) / 2 ** 32;
}

export interface Random {
  /** Uniform in [0, 1). */
  uniform: () => number;
  /** A whole number in [0, count). */
  below: (count: number) => number;
  /** Standard normal. */
  normal: () => number;
}

/** A repeatable stream of random numbers, for simulation and sampling. */
export function seededRandom(seed: number): Random {
  let drawn = 0;
  const uniform = (): number => hashToUnit(seed, drawn++, seed);
  return {
    uniform,
    below: (count) => Math.floor(uniform() * count),
    normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()),
  };
}
