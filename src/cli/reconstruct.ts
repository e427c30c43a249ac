import type { Command } from 'commander';
import { asArchive } from '../ingest/requests.js';
import { addInputOptions, type InputOptions } from './input-options.js';
import { addPointOptions } from './points/options.js';
import { addRunOptions, type RunOptions } from './run-options.js';

export function registerReconstruct(program: Command): void {
  const command = program
    .command('reconstruct')
    .description('fill the gaps of a whole archive at once')
    .argument('<input...>', 'files, folders (searched recursively) or globs')
    .requiredOption('--out <store>', 'the folder or s3://bucket/prefix to publish to');
  addRunOptions(addPointOptions(addInputOptions(command)))
    .addHelpText(
      'after',
      `
Examples:
  verdure reconstruct downloads/ --out store
  verdure reconstruct "modis/*h08v06*.tif" --out store --workers 4
  verdure reconstruct stack.tif --dates dates.txt --out store
  verdure reconstruct sites.csv --out filled.csv

A second run processes only new files. With different settings, it publishes every date again.`,
    )
    .action(async (inputs: string[], options: InputOptions & RunOptions & { out: string }) => {
      const { ranOnPoints } = await import('./points/route.js');
      if (await ranOnPoints(inputs, options, false)) return;
      const { runOnFiles } = await import('./run.js');
      await runOnFiles(inputs, options, asArchive);
    });
}
