import type { Command } from 'commander';
import { VerdureError } from '../errors.js';
import { PRESETS } from '../ingest/catalog/presets.js';
import type { InputOptions } from '../ingest/options.js';
import { isoDate } from './run-options.js';

/** The flags that put a catalogue in the place of files. */
export interface CatalogOptions extends InputOptions {
  catalog?: string;
  provider?: string;
  collection?: string[];
  since?: string;
  until?: string;
  assets?: string[];
  exclude?: string[];
  cache?: string;
}

const NEED_CATALOG = ['provider', 'collection', 'since', 'until', 'assets', 'exclude', 'cache'] as const;
const FOR_FILES = { dates: '--dates', dateOrder: '--date-order', datePattern: '--date-pattern', upload: '--upload' };

const addToList = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(',').flatMap((entry) => entry.trim() || []),
];

function checkSource(inputs: string[], options: CatalogOptions): void {
  const refuse = (message: string): never => {
    throw new VerdureError('USAGE', message);
  };
  if (options.catalog) {
    if (inputs.length > 0) refuse(`--catalog takes the place of files, such as ${inputs[0]}. Give one or the other.`);
    const stray = Object.entries(FOR_FILES).find(([name]) => name in options);
    if (stray) refuse(`${stray[1]} is for files. Leave it out with --catalog.`);
    return;
  }
  const stray = NEED_CATALOG.find((name) => options[name] !== undefined);
  if (stray) refuse(`--${stray} is for a catalogue. Give --catalog too, or leave it out.`);
  if (inputs.length === 0) refuse('There is no input. Give files or folders, or --catalog.');
}

/** Let a command whose first argument is its inputs take a catalogue in their place. */
export function addCatalogOptions(command: Command): Command {
  command.registeredArguments[0].required = false;
  return command
    .option('--catalog <name|url>', `in place of files, a STAC API: ${Object.keys(PRESETS).join(', ')} or an address`)
    .option('--collection <id,...>', "the catalogue's collections, such as modis-13Q1-061", addToList)
    .option('--since <date>', 'the first date to take from the catalogue', isoDate)
    .option('--until <date>', 'the last date to take from the catalogue', isoDate)
    .option('--assets <role=key,...>', "each layer's asset, where Items do not say: ndvi=NDVI,scl=mask", addToList)
    .option('--exclude <id|date,...>', 'Items to leave out', addToList)
    .option('--provider <name>', 'the preset that a mirror at --catalog stands for')
    .option('--cache <folder>', 'keeps fetched windows until they are committed (default: ~/.cache/verdure/windows)')
    .hook('preAction', () => checkSource(command.args, command.opts()));
}
