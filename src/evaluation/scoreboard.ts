import { flagsFor } from './candidates.js';
import type { Scored } from './estimate.js';
import { addTally, emptyTally, maeOf, metricsOf, type Metrics, type Tally } from './metrics.js';
import { PROTOCOLS, whatIsScored, type Scenario } from './protocols.js';
import type { Comparison, TrialResult } from './trial.js';

export interface Score extends Metrics {
  method: string;
  scored: Scored;
  /** Whether the cloud screen ran before the method. */
  screen: boolean;
  /** Elapsed in the screen and the method, summed over the worker threads. */
  seconds: number;
}

export interface ScenarioResult extends Scenario {
  title: string;
  /** In the order of the candidates. */
  scores: Score[];
}

export interface Standing {
  method: string;
  /** The flags that select this method in the other commands. */
  flags: string;
  /** The overall MAE: averaged over each protocol's levels, then over the protocols. */
  mae: number;
  /** The number of sample areas in which no other method has a lower overall MAE. */
  windowsLed: number;
  seconds: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const mean = (values: readonly number[]): number => sum(values) / values.length;

/** Adds up trials as they end, in any order. Its memory grows by only a few numbers a trial. */
export class Scoreboard {
  private readonly totals = new Map<Scenario, { tally: Tally; seconds: number }[]>();
  /** For each sample area and scenario, the MAE of each candidate. */
  private readonly areas = new Map<number, Map<Scenario, number[]>>();

  constructor(private readonly comparison: Comparison) {}

  add(area: number, scenario: Scenario, { scores }: TrialResult): void {
    const totals = this.totals.get(scenario) ?? scores.map(() => ({ tally: emptyTally(), seconds: 0 }));
    this.totals.set(scenario, totals);
    scores.forEach(({ tally, seconds }, at) => {
      addTally(totals[at].tally, tally);
      totals[at].seconds += seconds;
    });
    const errors = this.areas.get(area) ?? new Map<Scenario, number[]>();
    this.areas.set(
      area,
      errors.set(
        scenario,
        scores.map(({ tally }) => maeOf(tally)),
      ),
    );
  }

  /** The scenarios in which something was scored. */
  results(): ScenarioResult[] {
    const { candidates, threshold } = this.comparison;
    return this.scoredScenarios().map((scenario) => ({
      ...scenario,
      title: PROTOCOLS[scenario.protocol].title(scenario.level),
      scores: this.totals.get(scenario)!.map(({ tally, seconds }, at) => ({
        method: candidates[at].label,
        scored: whatIsScored(scenario, candidates[at]),
        screen: candidates[at].screen,
        ...metricsOf(tally, threshold),
        seconds,
      })),
    }));
  }

  /**
   * Rank the methods, best first. Missed cloud and live updates count only when no gaps were scored with hindsight. The
   * simulated reference repeats each year, which favours some methods, so it counts only when nothing else was scored.
   * `windows` is the number of sample areas that counted.
   */
  ranking(): { standings: Standing[]; scenarios: string[]; windows: number } {
    const { candidates } = this.comparison;
    const tierOf = ({ protocol }: Scenario): number => PROTOCOLS[protocol].tier;
    const tier = Math.min(...this.scoredScenarios().map(tierOf));
    const counted = this.scoredScenarios().filter((scenario) => tierOf(scenario) === tier);
    const byArea = [...this.areas.values()].flatMap((errors) => {
      const scenarios = counted.filter((scenario) => errors.has(scenario));
      return scenarios.length > 0 ? [candidates.map((_, at) => overall(scenarios, (one) => errors.get(one)![at]))] : [];
    });
    const standings = candidates.map((candidate, at) => ({
      method: candidate.label,
      flags: flagsFor(candidate),
      mae: overall(counted, (scenario) => maeOf(this.totals.get(scenario)![at].tally)),
      windowsLed: byArea.filter((errors) => errors[at] === Math.min(...errors)).length,
      seconds: sum([...this.totals.values()].map((totals) => totals[at].seconds)),
    }));
    standings.sort((a, b) => a.mae - b.mae);
    return { standings, scenarios: counted.map(({ name }) => name), windows: byArea.length };
  }

  private scoredScenarios(): Scenario[] {
    return this.comparison.scenarios.filter((scenario) => this.totals.has(scenario));
  }
}

/** Each protocol weighs the same, however many levels it has. */
function overall(scenarios: readonly Scenario[], errorIn: (scenario: Scenario) => number): number {
  const protocols = [...new Set(scenarios.map(({ protocol }) => protocol))];
  return mean(protocols.map((name) => mean(scenarios.filter(({ protocol }) => protocol === name).map(errorIn))));
}
