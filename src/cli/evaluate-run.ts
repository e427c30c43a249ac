import { access, constants, mkdir, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { VerdureError } from '../errors.js';
import { parseCandidates } from '../evaluation/candidates.js';
import { evaluateTile, type Evaluation } from '../evaluation/evaluate.js';
import { MAE_BANDS } from '../evaluation/metrics.js';
import { unmetNeed } from '../evaluation/notes.js';
import { parseScenarios } from '../evaluation/protocols.js';
import { formatTables } from '../evaluation/table.js';
import type { Comparison } from '../evaluation/trial.js';
import type { Evaluators } from '../evaluation/worker.js';
import { resolveSettings } from '../settings.js';
import { causeOf } from '../util/files.js';
import type { OptionValues } from '../util/option-specs.js';
import { Pool } from '../util/worker-pool.js';
import { VERSION } from '../version.js';
import type { Delivery } from '../window/delivery.js';
import type { InputOptions } from './input-options.js';
import { withInputs } from './inputs.js';
import { plural, ProgressBar, say } from './terminal.js';

export interface EvaluateOptions extends InputOptions {
  method?: string[];
  protocol?: string[];
  screen: 'on' | 'off';
  trend?: OptionValues;
  threshold: number;
  windows?: number;
  windowSize: number;
  seed: number;
  workers?: number;
  json?: boolean;
  report?: string;
}

export async function runEvaluation(inputs: string[], options: EvaluateOptions): Promise<void> {
  const { seed, threshold, report } = options;
  const { trendOptions } = resolveSettings({ trendOptions: options.trend });
  const [candidates, scenarios] = [
    parseCandidates(options.method, options.screen === 'on'),
    parseScenarios(options.protocol),
  ];
  const comparison: Comparison = { candidates, scenarios, seed, threshold, trendOptions };
  if (report) await ensureWritable(report).catch(cannotWrite(report, 'USAGE'));

  const evaluations = await withInputs(inputs, options, ({ tiles, warnings }) => {
    for (const warning of warnings) say(`Note: ${warning}`);
    return evaluateAll(tiles, comparison, options);
  });

  const tiles = evaluations.map(({ result }) => result);
  if (options.json)
    console.log(JSON.stringify({ version: VERSION, seed, threshold, maeBands: MAE_BANDS, tiles }, null, 2));
  else console.log(tiles.map((result) => formatTables(result, comparison)).join('\n\n\n'));
  if (!report) return;
  const { renderReport } = await import('../evaluation/report/page.js');
  await writeFile(report, renderReport(evaluations, comparison)).catch(cannotWrite(report, 'STORE'));
  say(`The report is ${report}`);
}

/** A tile with nothing to score is skipped with a note. Throws `INPUT` if that is true of every tile. */
async function evaluateAll(tiles: Delivery[], comparison: Comparison, options: EvaluateOptions): Promise<Evaluation[]> {
  const workers: Evaluators = new Pool('evaluation/worker.js', options.workers);
  const job = { comparison, workers, windows: options.windows, windowSize: options.windowSize, tiles: tiles.length };
  const bar = new ProgressBar();
  const evaluations: Evaluation[] = [];
  // process.exit() runs the exit handler that removes the scratch folder.
  process.once('SIGINT', () => process.exit(130));
  try {
    for (const [at, tile] of tiles.entries()) {
      const progress = (done: number): void => bar.show((at + done) / tiles.length, tile.tile);
      evaluations.push(await evaluateTile(tile, { ...job, progress }));
    }
  } finally {
    bar.clear();
    await workers.close();
  }

  const scored = evaluations.filter(({ result }) => result.scenarios.length > 0);
  const complaints = evaluations
    .filter((evaluation) => !scored.includes(evaluation))
    .map(
      ({ result }) =>
        `Tile ${result.tile} has nothing to score in its ${plural(result.dates.count, 'date')}: ${unmetNeed(comparison)}.`,
    );
  if (scored.length === 0) throw new VerdureError('INPUT', `${complaints[0]} Give more dates, or another --protocol.`);
  for (const complaint of complaints) say(`Note: ${complaint}`);
  return scored;
}

/** Check that the report can be written, so that a bad path fails before the evaluation starts. */
async function ensureWritable(path: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const existing = await stat(path).catch(() => undefined);
  if (existing?.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
  await access(existing ? path : dirname(path), constants.W_OK);
}

const cannotWrite = (path: string, code: 'USAGE' | 'STORE') => (cause: unknown) => {
  throw new VerdureError(code, `Cannot write ${path}: ${causeOf(cause)}. Give another --report.`, { cause });
};
