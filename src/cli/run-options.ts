import { InvalidArgumentError, Option, type Command } from 'commander';
import { METHODS } from '../methods/registry.js';
import { TREND_OPTIONS } from '../methods/trend-filter.js';
import { ALERT_OPTIONS } from '../monitoring/options.js';
import { isIsoDate, type IsoDate } from '../raster/calendar.js';
import {
  checkSettings,
  DEFAULT_METHOD,
  resolveSettings,
  SCREEN_OPTIONS,
  WINDOW_OPTIONS,
  type Settings,
} from '../settings.js';
import type { OptionSpecs, OptionValues } from '../util/option-specs.js';

const MAX_WORKERS = 256;

/** The flags of a command that runs the pipeline. */
export interface RunOptions {
  method?: string;
  option?: OptionValues;
  trend?: OptionValues;
  alert?: OptionValues;
  screen?: Settings['screen'];
  windowYears?: number;
  revise?: number;
  workers?: number;
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export function isoDate(text: string): IsoDate {
  if (isIsoDate(text)) return text;
  throw new InvalidArgumentError('Give a date as YYYY-MM-DD.');
}

/** Collects a repeated flag. */
export const collect = (text: string, earlier: string[] = []): string[] => [...earlier, text];

/** Collects a repeated NAME=VALUE flag. */
export function namedValue(text: string, earlier?: OptionValues): OptionValues {
  const match = /^([^=]+)=(.*)$/.exec(text);
  if (match) return { ...earlier, [match[1]]: match[2] };
  throw new InvalidArgumentError('Give it as NAME=VALUE.');
}

function describeOptions(title: string, specs: OptionSpecs): string {
  const rows = Object.entries(specs).map(([name, spec]) => `\n  ${`${name}=${spec.default}`.padEnd(26)} ${spec.help}`);
  return rows.length > 0 ? `\n${title}:${rows.join('')}\n` : '';
}

const orOwn = (value: string | number): string => `(default: the tile's own, else ${value})`;

export function addRunOptions(command: Command): Command {
  const { windowYears, revise } = WINDOW_OPTIONS;
  const { screen } = SCREEN_OPTIONS;
  const parameters = [
    ...METHODS.map(({ name, options }) => describeOptions(`--option for ${name}, with the defaults`, options)),
    describeOptions('--trend, with the defaults', TREND_OPTIONS),
    describeOptions('--alert, with the defaults', ALERT_OPTIONS),
  ];
  return command
    .option('--method <name>', `${METHODS.map(({ name }) => name).join(', ')} ${orOwn(DEFAULT_METHOD)}`)
    .option('--option <name=value>', 'a parameter of the method (repeatable)', namedValue)
    .option('--trend <name=value>', 'a parameter of the trend filter (repeatable)', namedValue)
    .option('--alert <name=value>', 'a setting of the change detector (repeatable)', namedValue)
    .addOption(new Option('--screen <on|off>', `${screen.help} ${orOwn(screen.default)}`).choices(screen.choices))
    .option(
      '--window-years <n>',
      `${windowYears.help} ${orOwn(windowYears.default)}`,
      wholeNumber(windowYears.min, windowYears.max),
    )
    .option('--revise <n>', `${revise.help} ${orOwn(revise.default)}`, wholeNumber(revise.min, revise.max))
    .option('--workers <n>', 'worker threads (default: one per core, up to 8)', wholeNumber(1, MAX_WORKERS))
    .addHelpText('after', parameters.join('').trimEnd());
}

/** Only the settings that the flags state. Throws `USAGE`. */
export function statedSettings(options: RunOptions): Partial<Settings> {
  const { method, option, trend, alert, screen, windowYears, revise } = options;
  const stated = {
    method,
    methodOptions: option,
    trendOptions: trend,
    alertOptions: alert,
    screen,
    windowYears,
    revise,
  };
  checkSettings(stated);
  return stated;
}

/** The flags over the defaults, for input that has no stored settings. */
export const settingsFrom = (options: RunOptions): Settings => resolveSettings(statedSettings(options));
