import { Option, type Command } from 'commander';
import { QUALITY_KINDS } from '../../points/read/options.js';
import { collect } from '../run-options.js';

export type { PointOptions } from '../../points/read/options.js';

/** The flags for CSV inputs. Each overrides what is detected from the table's header and values. */
export function addPointOptions(command: Command): Command {
  return command
    .option('--site-column <name>', 'CSV: the column that names the sites, or none (repeatable)', collect)
    .option(
      '--date-column <name>',
      'CSV: the column of dates; repeat it for year and day, or year, month and day',
      collect,
    )
    .option(
      '--value-column <name>',
      'CSV: the column of NDVI or EVI; repeat it if each site has its own column',
      collect,
    )
    .option('--quality-column <name>', 'CSV: the column of quality flags, or none')
    .addOption(new Option('--quality-kind <kind>', 'CSV: what that column holds').choices(QUALITY_KINDS));
}
