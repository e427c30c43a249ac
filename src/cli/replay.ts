import type { Command } from 'commander';
import { asStream } from '../ingest/requests.js';
import { addInputOptions, type InputOptions } from './input-options.js';
import { addPointOptions } from './points/options.js';
import { addRunOptions, isoDate, type RunOptions } from './run-options.js';

export function registerReplay(program: Command): void {
  const command = program
    .command('replay')
    .description('take composites one at a time, as if live, never looking ahead')
    .argument('<input...>', 'files, folders (searched recursively) or globs')
    .requiredOption('--out <store>', 'the folder or s3://bucket/prefix to publish to')
    .option('--from <date>', 'earlier dates are history: used for learning, but not published', isoDate);
  addRunOptions(addPointOptions(addInputOptions(command)))
    .addHelpText(
      'after',
      `
Examples:
  verdure replay downloads/ --out store --from 2023-01-01
  verdure replay downloads/ --out store      run again later, to process only the new files`,
    )
    .action(async (inputs: string[], options: InputOptions & RunOptions & { out: string; from?: string }) => {
      const { ranOnPoints } = await import('./points/route.js');
      if (await ranOnPoints(inputs, options, true)) return;
      const { runOnFiles } = await import('./run.js');
      await runOnFiles(inputs, options, (tile) => asStream(tile, options.from));
    });
}
