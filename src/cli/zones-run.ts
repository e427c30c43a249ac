import { once } from 'node:events';
import { access, constants, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { VerdureError } from '../errors.js';
import { writeWhole } from '../sinks/export.js';
import { listTiles } from '../sinks/published.js';
import { openStore } from '../store/open.js';
import { firstAndCount } from '../util/collections.js';
import { concurrently } from '../util/concurrently.js';
import { causeOf } from '../util/files.js';
import { Pool } from '../util/worker-pool.js';
import { MIN_BASELINE_YEARS, parseYears } from '../zones/baseline.js';
import { computeFigures, seriesOf, type Figures } from '../zones/compute.js';
import { keepFigures } from '../zones/keep.js';
import type { Context } from '../zones/tile-sums.js';
import type { ZoneWorkers } from '../zones/worker.js';
import { plural, ProgressBar, say } from './terminal.js';
import { OUTLOOK_HEADER, outlookLines, rowLines, ROWS_HEADER } from './zones-csv.js';
import type { ZonesFlags } from './zones-options.js';

/** Checked first, so that a long run does not fail at its end. */
async function checkOutputs({ out, outlook, zones, mask }: ZonesFlags): Promise<void> {
  const taken = [zones, mask].flatMap((path) => (path === undefined ? [] : resolve(path)));
  for (const path of [out, outlook].filter((each) => each !== undefined)) {
    if (taken.includes(resolve(path)))
      throw new VerdureError('USAGE', `${path} is given twice, and would be written over. Give another name.`);
    if (/\.(tiff?|xlsx?|(geo)?json|gpkg|shp|kml|zip)$/i.test(path)) {
      throw new VerdureError('USAGE', `The figures are a CSV, so ${path} should end in .csv.`);
    }
    taken.push(resolve(path));
    await access(dirname(path), constants.W_OK).catch((cause: unknown) => {
      throw new VerdureError('USAGE', `Cannot write ${path}: ${causeOf(cause)}. Give a file in a folder that exists.`, {
        cause,
      });
    });
  }
}

async function checkTiles({ store, definition: { tiles } }: Context): Promise<void> {
  const known = await listTiles(store);
  if (known.length === 0)
    throw new VerdureError(
      'INPUT',
      `${store.location} holds no published tile. Give the --out of reconstruct or replay.`,
    );
  const unknown = tiles?.find((tile) => !known.includes(tile));
  if (unknown)
    throw new VerdureError('USAGE', `${store.location} has no tile "${unknown}". It has ${known.join(', ')}.`);
}

function sayWhatIsMissing({ definition: { zones } }: Context, { parts, notes }: Figures): void {
  const shares = parts.map((tiles) => tiles.reduce((sum, { share }) => sum + share, 0));
  const tell = (isMeant: (zone: number) => boolean, text: string): void => {
    const labels = zones.filter((_, zone) => isMeant(zone)).map(({ label }) => label);
    if (labels.length > 0) say(`${firstAndCount(labels)}: ${text}`);
  };
  const isShort = (zone: number): boolean =>
    parts[zone].every(({ columns }) => columns.every(({ years }) => years < MIN_BASELINE_YEARS));
  notes.forEach(say);
  tell((zone) => parts[zone].length === 0, 'on no tile of the store, so without figures.');
  tell((zone) => shares[zone] > 0 && shares[zone] < 0.99, "only partly on the store's tiles. See covered_share.");
  tell(
    (zone) => shares[zone] > 1.01,
    'on tiles that overlap, where ground counts twice. Choose among them with --tile.',
  );
  tell(
    (zone) => parts[zone].length > 0 && isShort(zone),
    `no VCI, since the store has published under ${MIN_BASELINE_YEARS} of the baseline's years.`,
  );
}

async function writeFigures(context: Context, { out, outlook, save }: ZonesFlags, bar: ProgressBar): Promise<void> {
  const { zones } = context.definition;
  const figures = await computeFigures(context);
  bar.clear();
  sayWhatIsMissing(context, figures);
  function* lines(): Generator<string> {
    yield ROWS_HEADER;
    for (const [at, zone] of zones.entries()) yield rowLines(zone, seriesOf(figures, at).rows);
  }
  if (out) {
    await writeWhole(out, (partial) => writeFile(partial, lines()));
    say(`Wrote ${plural(zones.length, 'zone')} on ${plural(figures.dates.length, 'date')} to ${out}`);
  } else if (!outlook && !save) {
    for (const text of lines()) if (!process.stdout.write(text)) await once(process.stdout, 'drain');
  }
  if (!outlook) return;
  const outlooks = await concurrently(zones, 2 * context.workers.size, async (zone, at) => {
    const history = seriesOf(figures, at).shared.map(({ date, vci, filledVci }) => ({ date, vci, filledVci }));
    return outlookLines(zone, await context.workers.run('outlookOf', history));
  });
  await writeWhole(outlook, (partial) => writeFile(partial, [OUTLOOK_HEADER, ...outlooks]));
  say(`Wrote the outlook to ${outlook}`);
}

export async function runZones(location: string, flags: ZonesFlags): Promise<void> {
  const { zones: file, nameField, mask, tile: tiles, save = false } = flags;
  const baseline = flags.baseline === undefined ? undefined : parseYears(flags.baseline);
  await checkOutputs(flags);
  const store = await openStore(location);
  const workers: ZoneWorkers = new Pool('zones/worker.js', flags.workers);
  const bar = new ProgressBar();
  try {
    const definition = await workers.run('loadDefinition', { file, nameField, baseline, mask, tiles });
    definition.notes.forEach(say);
    const context: Context = {
      store,
      definition,
      workers,
      writesCache: save,
      report: (tile, done) => bar.show(done, tile),
    };
    await checkTiles(context);
    if (save) {
      const { failures } = await keepFigures(context, {
        keeper: 'command',
        replaces: ({ keeper }) => keeper === 'command',
      });
      if (failures.length > 0) throw failures[0];
      bar.clear();
      say(`Kept the figures of ${plural(definition.zones.length, 'zone')} in ${store.location}`);
    }
    if (!save || flags.out || flags.outlook) await writeFigures(context, flags, bar);
  } finally {
    bar.clear();
    await workers.close();
  }
}
