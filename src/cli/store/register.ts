import type { Command } from 'commander';
import { addRunOptions, collect, isoDate, type RunOptions } from '../run-options.js';
import type { StoreOptions } from './options.js';

const ALL = 'every tile of the store';

export function registerStore(program: Command): void {
  const store = program
    .command('store')
    .description('check a store, repair it, or take something out of it')
    .addHelpText(
      'after',
      `
Each is safe beside a running service, which tells its consumers what changed. If one is killed, run it again.

Examples:
  verdure store verify store --repair
  verdure store retract store --date 2029-03-06 --dry-run
  verdure store rebuild store --tile h08v06 --method swtsa
  verdure store prune store --all --before 2020-01-01 --first-revisions`,
    );
  const command = (name: string, description: string, tiles = 'not needed in a store of one tile'): Command =>
    store
      .command(name)
      .description(description)
      .argument('<store>', 'a folder or s3://bucket/prefix')
      .option('--tile <id>', `which tile (repeatable; ${tiles})`, collect)
      .option('--dry-run', 'say what would be done, and change nothing');
  const amend = async () => (await import('./amend.js')).runAmendment;

  command('verify', 'read every object; exit with 0 only if the store is whole, or was made so', 'default: all')
    .option('--repair', 'make missing, damaged or outdated images and STAC documents again from the state')
    .action(async (location: string, options: StoreOptions & { repair?: boolean }) => {
      await (await import('./verify.js')).runVerify(location, options);
    });

  command('retract', 'take a composite back, as if it had never come')
    .requiredOption('--date <date>', 'the date that it came with', isoDate)
    .action(async (location: string, options: StoreOptions & { date: string }) => {
      await (
        await amend()
      )(location, options, { kind: 'retracted', date: options.date });
    });

  addRunOptions(command('rebuild', 'make a tile anew from its stored observations, with other settings if given'))
    .option('--all', ALL)
    .option('--from <date>', 'publish from this date on (default: from where the tile does now)', isoDate)
    .action(async (location: string, options: StoreOptions & RunOptions & { from?: string }) => {
      await (
        await amend()
      )(location, options, { kind: 'rebuilt', publishFrom: options.from });
    });

  command('prune', 'free space: delete objects that nothing names, and old images if asked to')
    .option('--all', ALL)
    .option('--before <date>', 'stop publishing the dates before this one; their observations are kept', isoDate)
    .option('--first-revisions', 'delete the images as first published, of the dates that are final')
    .action(async (location: string, options: StoreOptions & { before?: string; firstRevisions?: boolean }) => {
      const { before, firstRevisions } = options;
      await (
        await amend()
      )(location, options, { kind: 'pruned', before, firstRevisions });
    });

  command('remove', 'delete a tile, with its images, alerts and state').action(
    async (location: string, options: StoreOptions) => {
      await (await import('./remove.js')).runRemove(location, options);
    },
  );
}
