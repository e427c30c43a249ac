import type { TileResult } from './evaluate.js';
import { MAE_BANDS } from './metrics.js';
import { isSimulated } from './protocols.js';
import type { ScenarioResult, Score } from './scoreboard.js';

/** A relative lead smaller than this is called a tie. */
const CLOSE = 0.02;

export const count = (value: number): string => value.toLocaleString('en');

/** A dash for a figure that is not defined. Never -0. */
export const fixed = (value: number | null, digits: number): string =>
  value === null ? '-' : (Number(value.toFixed(digits)) + 0).toFixed(digits);

export const BAND_NAMES = [...MAE_BANDS.map((edge) => `<${edge}`), `≥${MAE_BANDS.at(-1)}`];

interface Column {
  title: string;
  digits: number;
  of: (score: Score) => number | null;
  /** Lower is better. By default, the negative of the figure. */
  loss?: (value: number) => number;
}

export const ERROR_COLUMNS: Column[] = [
  { title: 'MAE', digits: 4, of: ({ mae }) => mae, loss: Math.abs },
  { title: 'RMSE', digits: 4, of: ({ rmse }) => rmse, loss: Math.abs },
  { title: 'bias', digits: 4, of: ({ bias }) => bias, loss: Math.abs },
  { title: 'r', digits: 3, of: ({ r }) => r },
];

export const CLASS_COLUMNS: Column[] = (['accuracy', 'precision', 'recall', 'F1', 'kappa', 'AUC'] as const).map(
  (title) => ({ title, digits: 3, of: (score) => score[title.toLowerCase() as Lowercase<typeof title>] }),
);

export const byError = (scores: readonly Score[]): Score[] => scores.toSorted((a, b) => a.mae - b.mae);

export function describeTile({ index, width, height, dates, calendar }: TileResult): string {
  const series = `${count(dates.count)} ${calendar === 'irregular' ? 'irregular dates' : 'composites'}`;
  return `${index.toUpperCase()}, ${width} x ${height} pixels, ${series} from ${dates.first} to ${dates.last}.`;
}

export function describeSample({ sample: { windows, windowSize, windowsWithLand } }: TileResult, seed: number): string {
  const size = `${windowSize} x ${windowSize} pixels`;
  if (windows.length === windowsWithLand)
    return `All of its land is evaluated, in sample areas of ${size}, with seed ${seed}.`;
  const sample = `A sample of ${count(windows.length)} of its ${count(windowsWithLand)} areas with land is evaluated`;
  return `${sample}, each ${size}, with seed ${seed}; raise --windows for more.`;
}

/** What is compared with what. */
export function describeScoring(scenario: ScenarioResult): string {
  const cells = count(scenario.scores[0].cells);
  const green = `${fixed(100 * scenario.scores[0].vegetation, 1)} % of them vegetation`;
  if (scenario.scores[0].scored === 'filled') {
    return `${scenario.protocol === 'live' ? 'First published' : 'Filled'} values against ${cells} hidden good observations, ${green}.`;
  }
  const own = scenario.scores.filter(({ scored }) => scored === 'own curve').map(({ method }) => method);
  const curve =
    own.length === scenario.scores.length
      ? "each method's own"
      : `the smoothed band${own.length > 0 ? `, or the method's own for ${own.join(', ')}` : ''}`;
  const truth = isSimulated(scenario) ? 'simulated values' : 'good observations as they were before the cloud';
  return `Whole curves against ${cells} ${truth}, ${green}. The curve is ${curve}.`;
}

/** Which method to trust, and how clear its lead is. */
export function verdict({ ranking: { standings, windows }, scenarios }: TileResult): string {
  const [best, next] = standings;
  const truth = scenarios.every(isSimulated) ? 'the simulated reference curve' : 'hidden observations';
  if (!next) return `${best.method} has an MAE of ${fixed(best.mae, 4)} on ${truth}.`;
  const behind = next.mae > best.mae ? 1 - best.mae / next.mae : 0;
  const lead = behind < CLOSE ? `tied with ${next.method}` : `${Math.round(100 * behind)} % below ${next.method}`;
  const spread = windows > 1 ? ` It leads in ${count(best.windowsLed)} of ${count(windows)} sample areas.` : '';
  return `${best.method} has the lowest error on ${truth}: MAE ${fixed(best.mae, 4)}, ${lead}.${spread}`;
}

/** Which methods had the cloud screen before them. */
export function describeScreen({ scenarios: [{ scores }] }: TileResult): string {
  const without = scores.filter(({ screen }) => !screen).map(({ method }) => method);
  if (without.length === scores.length) return 'The cloud screen is off.';
  return `The cloud screen is on${without.length > 0 ? `, except for ${without.join(' and ')}` : ''}.`;
}

export function describeRanking({ ranking, scenarios }: TileResult): string {
  const left = scenarios.map(({ name }) => name).filter((name) => !ranking.scenarios.includes(name));
  return `Overall is the mean of the protocols' MAEs${left.length > 0 ? `, without ${left.join(', ')}` : ''}.`;
}
