import type { TileResult } from './evaluate.js';
import type { ScenarioResult } from './scoreboard.js';
import type { Comparison } from './trial.js';
import * as words from './wording.js';

const { fixed } = words;

/** A tile's results for a terminal. The ranking comes last, where it stays in view. */
export function formatTables(result: TileResult, { seed, threshold }: Comparison): string {
  const { scenarios, ranking } = result;
  const errorIn = ({ scores }: ScenarioResult, name: string): string =>
    fixed(scores.find(({ method }) => method === name)!.mae, 4);
  const summary = align([
    ['MAE', 'overall', ...scenarios.map(({ name }) => name), 'seconds'],
    ...ranking.standings.map(({ method, mae, seconds }) => [
      method,
      fixed(mae, 4),
      ...scenarios.map((scenario) => errorIn(scenario, method)),
      fixed(seconds, 2),
    ]),
  ]);
  const key = `Bands are the % of pixels by their MAE. Accuracy through AUC measure the classification of vegetation (${threshold} and above).`;
  return [
    [`${result.tile}: ${words.describeTile(result)}`, key],
    ...scenarios.map(formatScenario),
    [
      `${result.tile}: ${words.describeSample(result, seed)}`,
      ...summary,
      `${words.describeRanking(result)} ${words.describeScreen(result)}`,
    ],
    [...result.notes, words.verdict(result), `Use it with ${ranking.standings[0].flags}`],
  ]
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

function formatScenario(scenario: ScenarioResult): string[] {
  const { ERROR_COLUMNS, CLASS_COLUMNS, BAND_NAMES } = words;
  const [errors, classes] = [ERROR_COLUMNS, CLASS_COLUMNS].map((columns) => columns.map(({ title }) => title));
  const rows = words.byError(scenario.scores).map((score) => {
    const cells = (columns: typeof ERROR_COLUMNS): string[] =>
      columns.map(({ of, digits }) => fixed(of(score), digits));
    const bands = score.bands.map((share) => fixed(100 * share, 0));
    return [score.method, ...cells(ERROR_COLUMNS), ...bands, ...cells(CLASS_COLUMNS), fixed(score.seconds, 2)];
  });
  const header = ['', ...errors, ...BAND_NAMES, ...classes, 's'];
  return [`${scenario.title} (${scenario.name})`, words.describeScoring(scenario), ...align([header, ...rows], ' ')];
}

/** Align the first column left, and the others right. */
function align(rows: string[][], gap = '  '): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map(
    (row) => `  ${row.map((cell, at) => (at === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[at]))).join(gap)}`,
  );
}
