import type { Command } from 'commander';
import type { Notes } from '../ingest/options.js';
import { groupBy } from '../util/collections.js';
import { addInputOptions, type InputOptions } from './input-options.js';
import { tileLines } from './inspect-lines.js';
import { addPointOptions } from './points/options.js';
import { plural } from './terminal.js';

const SKIPPED_SHOWN = 10;

function noteLines({ skipped, warnings }: Notes): string[] {
  const byReason = [...groupBy(skipped, ({ reason }) => reason)].flatMap(([reason, files]) => [
    `Skipped ${plural(files.length, 'file')}, ${reason}:`,
    ...files.slice(0, SKIPPED_SHOWN).map(({ path }) => `  ${path}`),
    ...(files.length > SKIPPED_SHOWN ? [`  and ${files.length - SKIPPED_SHOWN} more; --json lists them all`] : []),
  ]);
  return [...byReason, ...warnings.map((warning) => `Note: ${warning}`)];
}

async function inspectScenes(inputs: string[], options: InputOptions) {
  if (options.catalog) return (await import('./catalog-inspect.js')).inspectCatalog(options);
  const [{ withInputs }, { reportOf }] = await Promise.all([
    import('./inputs.js'),
    import('../ingest/discovery/report.js'),
  ]);
  const report = await withInputs(inputs, options, reportOf);
  return { report, described: report.tiles.flatMap(tileLines) };
}

export function registerInspect(program: Command): void {
  const command = program
    .command('inspect')
    .description('show what would be read, and how')
    .argument('<input...>', 'files, folders (searched recursively) or globs')
    .option('--json', 'every scene and skipped file, as JSON');
  addPointOptions(addInputOptions(command))
    .addHelpText(
      'after',
      `
Examples:
  verdure inspect downloads/
  verdure inspect stack.tif --dates dates.txt --json
  verdure inspect --catalog planetary-computer --collection modis-13Q1-061 --area district.geojson --since 2015-01-01`,
    )
    .action(async (inputs: string[], options: InputOptions & { json?: boolean }) => {
      const { inspectPoints } = await import('./points/inspect.js');
      const { report, described } = (await inspectPoints(inputs, options)) ?? (await inspectScenes(inputs, options));
      if (options.json) return console.log(JSON.stringify(report, null, 2));
      const lines = [...described, ...noteLines(report)];
      console.log(lines.map((line) => line.replace(/\p{Cc}+/gu, ' ')).join('\n'));
    });
}
