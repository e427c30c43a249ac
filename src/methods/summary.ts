import type { SolveReport } from './method.js';

/** Totals over the solves of many patches. They add up across blocks. Divide a sum by `patches` for its mean. */
export interface SolverSummary {
  patches: number;
  unconverged: number;
  iterationSum: number;
  mostIterations: number;
  largestChange: number;
  /** ST-Tensor: the summed weights of the pixel, season and year modes. */
  weightSums?: number[];
  /** SWTSA: the summed ranks of the time, row and column modes. */
  rankSums?: number[];
  relativeErrorSum?: number;
  /** SWTSA: how many solves ended for each reason. */
  stops?: Record<string, number>;
}

export const NO_SOLVES: SolverSummary = {
  patches: 0,
  unconverged: 0,
  iterationSum: 0,
  mostIterations: 0,
  largestChange: 0,
};

const addEach = (a?: number[], b?: number[]): number[] | undefined =>
  a && b ? a.map((value, index) => value + b[index]) : (a ?? b);

export function addFields<Sums extends object>(a: Sums, b: Sums): Sums {
  const sums = { ...a } as Record<string, number>;
  for (const [name, value] of Object.entries(b) as [string, number][]) sums[name] = (sums[name] ?? 0) + value;
  return sums as Sums;
}

export function addSummaries(a: SolverSummary, b: SolverSummary): SolverSummary {
  const errors = [a.relativeErrorSum, b.relativeErrorSum].filter((sum) => sum !== undefined);
  return {
    patches: a.patches + b.patches,
    unconverged: a.unconverged + b.unconverged,
    iterationSum: a.iterationSum + b.iterationSum,
    mostIterations: Math.max(a.mostIterations, b.mostIterations),
    largestChange: Math.max(a.largestChange, b.largestChange),
    weightSums: addEach(a.weightSums, b.weightSums),
    rankSums: addEach(a.rankSums, b.rankSums),
    relativeErrorSum: errors.length > 0 ? errors.reduce((sum, error) => sum + error) : undefined,
    stops: a.stops && b.stops ? addFields(a.stops, b.stops) : (a.stops ?? b.stops),
  };
}

export function summarise(reports: readonly SolveReport[]): SolverSummary {
  return reports
    .map((report) => ({
      patches: 1,
      unconverged: report.converged ? 0 : 1,
      iterationSum: report.iterations,
      mostIterations: report.iterations,
      largestChange: report.change,
      weightSums: report.weights,
      rankSums: report.ranks,
      relativeErrorSum: report.relativeError,
      stops: report.stop ? { [report.stop]: 1 } : undefined,
    }))
    .reduce(addSummaries, NO_SOLVES);
}
