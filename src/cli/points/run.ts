import { VerdureError } from '../../errors.js';
import { methodNamed } from '../../methods/registry.js';
import { ALERT_STATUSES } from '../../monitoring/alert.js';
import { headersOf } from '../../points/csv.js';
import { openPointSink } from '../../points/output.js';
import type { Series } from '../../points/read/series.js';
import { nameOf } from '../../points/read/tables.js';
import { solveSites, type Batch, type Solved } from '../../points/worker.js';
import { toDay, type IsoDate } from '../../raster/calendar.js';
import { groupBy } from '../../util/collections.js';
import { concurrently } from '../../util/concurrently.js';
import { DEFAULT_WORKERS } from '../../util/worker-entry.js';
import { addStats, EMPTY_STATS } from '../../workers/stats.js';
import { settingsFrom, type RunOptions } from '../run-options.js';
import { screenedShare } from '../summary.js';
import { formatDuration, plural, ProgressBar, say } from '../terminal.js';
import type { PointInputs } from './inputs.js';
import { placeTables, print, reportLines, row } from './report.js';

export type PointRunOptions = RunOptions & { out: string; from?: IsoDate };

/** For `reconstruct`. In `replay` each site is a batch. */
const SITES_PER_BATCH = 32;
/** With fewer batches, the work ends sooner than worker threads could start. */
const MIN_BATCHES_FOR_THREADS = 4;
const TABLES_SHOWN = 20;

async function solveAll(batches: Batch[], workers = DEFAULT_WORKERS): Promise<Solved[]> {
  const isThreaded = workers > 1 && batches.length >= MIN_BATCHES_FOR_THREADS;
  const threads = isThreaded ? await import('../../util/worker-pool.js') : undefined;
  const pool = threads && new threads.Pool<{ solveSites: typeof solveSites }>('points/worker.js', workers);
  const bar = new ProgressBar();
  let done = 0;
  try {
    return await concurrently(batches, 2 * workers, async (batch) => {
      const solved = await (pool?.run('solveSites', batch) ?? solveSites(batch));
      bar.show(++done / batches.length, 'filling');
      return solved;
    });
  } finally {
    bar.clear();
    await pool?.close();
  }
}

function resultLines(solved: Solved[]): string[] {
  const total = solved.reduce((sum, { stats }) => addStats(sum, stats), EMPTY_STATS);
  const { cells, withheld } = total;
  const screened = screenedShare(total);
  const statuses = groupBy(
    solved.flatMap((each) => each.statuses),
    (status) => status,
  );
  const alerts = ALERT_STATUSES.flatMap((status) =>
    statuses.has(status) ? `${statuses.get(status)!.length} ${status}` : [],
  );
  const unjudged = solved.reduce((sum, each) => sum + each.unjudged, 0);
  const short = unjudged > 0 ? `; too little history to judge ${plural(unjudged, 'site')}` : '';
  const error = `MAE ${(withheld.absoluteSum / withheld.count).toFixed(4)} on ${plural(withheld.count, 'good value')}`;
  return [
    row('rows', `${cells.observed} observed, ${cells.filled} filled, ${cells.empty} empty`),
    ...(screened ? [row('screened', screened)] : []),
    ...(withheld.count > 0 ? [row('error', `${error} withheld from a second solve`)] : []),
    row('alerts', `${alerts.join(', ') || 'none'}${short}`),
  ];
}

const inBatches = (sites: Series[], size: number): Series[][] =>
  Array.from({ length: Math.ceil(sites.length / size) }, (_, at) => sites.slice(at * size, (at + 1) * size));

/** The body of `reconstruct` and `replay` for CSV inputs. */
export async function runOnPoints(inputs: PointInputs, options: PointRunOptions, isReplay: boolean): Promise<void> {
  const settings = settingsFrom(options);
  const replay = isReplay ? { firstDay: options.from ? toDay(options.from) : undefined } : undefined;
  const placed = placeTables(inputs.tables, methodNamed(settings.method).needsCalendar);
  if (!placed.some(({ report }) => report.sites.some(({ last }) => last >= (options.from ?? '')))) {
    const cause = `--from ${options.from} is after the last date of ${inputs.tables[0].files[0]}.`;
    throw new VerdureError('USAGE', `${cause} Give an earlier one.`);
  }
  const sink = await openPointSink(options.out, inputs.tables.map(nameOf), inputs.paths);
  for (const warning of inputs.warnings) say(`Note: ${warning}`);

  const isShared = placed.length > 1 && sink.files[0].series === sink.files[1].series;
  const batches = placed.flatMap(({ placings, report }, table) => {
    const keys = isShared ? [report.files[0]] : [];
    const series = placings.map((placing) => placing.series);
    return inBatches(series, isReplay ? 1 : SITES_PER_BATCH).map((sites) => ({ table, sites, keys, settings, replay }));
  });
  const solved = (await solveAll(batches, options.workers)).map((result, at) => ({
    ...result,
    table: batches[at].table,
  }));

  const headers = headersOf(isShared ? ['file', 'site'] : ['site'], isReplay);
  await concurrently([...groupBy(solved, ({ table }) => sink.files[table].series).values()], 8, async (parts) => {
    for (const kind of ['series', 'alerts'] as const) {
      const bytes = Buffer.concat([Buffer.from(headers[kind]), ...parts.map((part) => part[kind])]);
      await sink.write(sink.files[parts[0].table][kind], bytes);
    }
  });

  const byTable = groupBy(solved, ({ table }) => table);
  placed.forEach(({ report }, table) => {
    if (table >= TABLES_SHOWN && report.notes.length === 0) return;
    const { series, alerts } = sink.files[table];
    const written = row('written', `${sink.placeOf(series)} and ${alerts}`);
    print([...reportLines(report), ...resultLines(byTable.get(table)!), written]);
  });
  if (placed.length > TABLES_SHOWN) print([`In all ${placed.length} tables:`, ...resultLines(solved)]);
  if (inputs.skipped.length > 0)
    print([`Skipped ${plural(inputs.skipped.length, 'other file')}; verdure inspect lists them.`]);
  print([`Done in ${formatDuration(process.uptime())}.`]);
}
