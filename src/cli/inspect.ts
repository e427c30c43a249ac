import type { Command } from 'commander';
import type { TileReport } from '../ingest/discovery/report.js';
import type { Notes } from '../ingest/options.js';
import { profileOf } from '../ingest/products/profiles.js';
import { firstAndCount, groupBy } from '../util/collections.js';
import { addInputOptions, type InputOptions } from './input-options.js';
import { addPointOptions } from './points/options.js';
import { plural } from './terminal.js';

const CALENDARS = {
  terra: "Terra's 16-day composites",
  aqua: "Aqua's 16-day composites",
  '8-day': 'a composite every 8 days',
  irregular: 'irregular (composited to 16 days if the method needs it)',
};
const SKIPPED_SHOWN = 10;

const row = (name: string, text: string): string => `  ${name.padEnd(12)} ${text}`;

function tileLines({ tile, product, index, calendar, grid, bbox, first, last, gaps, scenes }: TileReport): string[] {
  const layers = scenes.flatMap((scene) => scene.layers);
  const alike = groupBy(layers, ({ role, scale, offset, nodata }) => [role, scale, offset, nodata].join());
  return [
    `${tile}: ${index.toUpperCase()} from ${profileOf(product).title}`,
    row('dates', `${plural(scenes.length, 'scene')}, ${first} to ${last}, ${CALENDARS[calendar]}`),
    ...(gaps.length > 0 ? [row('gaps', `${firstAndCount(gaps)}, which will be filled`)] : []),
    row('grid', `${grid.summary}, ${grid.crs}`),
    ...(bbox ? [row('extent', `${bbox.join(',')} (west,south,east,north)`)] : []),
    ...[...alike.values()].map((same) => {
      const { role, scale, offset, nodata, rule } = same[0];
      const how = [
        rule,
        scale !== 1 && `times ${scale}`,
        offset !== 0 && `${offset < 0 ? 'minus' : 'plus'} ${Math.abs(offset)}`,
        nodata.length > 0 && `nodata ${nodata.join(' and ')}`,
      ].filter(Boolean);
      const files = firstAndCount([...new Set(same.map(({ file }) => file))]);
      return row(role, how.length > 0 ? `${files} (${how.join(', ')})` : files);
    }),
  ];
}

function noteLines({ skipped, warnings }: Notes): string[] {
  const byReason = [...groupBy(skipped, ({ reason }) => reason)].flatMap(([reason, files]) => [
    `Skipped ${plural(files.length, 'file')}, ${reason}:`,
    ...files.slice(0, SKIPPED_SHOWN).map(({ path }) => `  ${path}`),
    ...(files.length > SKIPPED_SHOWN ? [`  and ${files.length - SKIPPED_SHOWN} more; --json lists them all`] : []),
  ]);
  return [...byReason, ...warnings.map((warning) => `Note: ${warning}`)];
}

async function inspectScenes(inputs: string[], options: InputOptions) {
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
  verdure inspect stack.tif --dates dates.txt --json`,
    )
    .action(async (inputs: string[], options: InputOptions & { json?: boolean }) => {
      const { inspectPoints } = await import('./points/inspect.js');
      const { report, described } = (await inspectPoints(inputs, options)) ?? (await inspectScenes(inputs, options));
      if (options.json) return console.log(JSON.stringify(report, null, 2));
      const lines = [...described, ...noteLines(report)];
      console.log(lines.map((line) => line.replace(/\p{Cc}+/gu, ' ')).join('\n'));
    });
}
