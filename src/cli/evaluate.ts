import { InvalidArgumentError, Option, type Command } from 'commander';
import { SCREEN_OPTIONS } from '../settings.js';
import type { EvaluateOptions } from './evaluate-run.js';
import { addInputOptions } from './input-options.js';
import { collect, namedValue, wholeNumber } from './run-options.js';

function indexValue(text: string): number {
  if (text.trim() !== '' && Math.abs(Number(text)) <= 1) return Number(text);
  throw new InvalidArgumentError('Give an index value from -1 to 1, such as 0.4.');
}

/** Requiring the extension stops a mistake, such as a glob after --report, from overwriting an input. */
function htmlFile(text: string): string {
  if (/\.html?$/i.test(text)) return text;
  throw new InvalidArgumentError('Give a file name that ends in .html.');
}

export function registerEvaluate(program: Command): void {
  const { screen } = SCREEN_OPTIONS;
  const command = program
    .command('evaluate')
    .description('find which method is best on this data, by hiding good observations')
    .argument('<input...>', 'files, folders (searched recursively) or globs');
  addInputOptions(command)
    .option('--method <name[:option=value,...]>', 'a method to compare (repeatable; default: all)', collect)
    .option('--protocol <name[:level,...]>', 'a way to test them (repeatable; default: all)', collect)
    .addOption(
      new Option('--screen <on|off>', `${screen.help}; never for upper-whittaker`)
        .choices(screen.choices)
        .default(screen.default),
    )
    .option('--report <file.html>', 'also write a self-contained report with curves and error maps', htmlFile)
    .option('--json', 'print JSON in place of the tables')
    .option('--threshold <value>', 'index values from this one up count as vegetation', indexValue, 0.5)
    .option('--windows <n>', 'sample areas in each tile (default: by the number of dates)', wholeNumber(1, 1e6))
    .option('--window-size <pixels>', 'the side of a sample area', wholeNumber(8, 128), 32)
    .option('--seed <n>', 'picks the sample areas and what is hidden', wholeNumber(0, 2 ** 31 - 1), 1)
    .option(
      '--trend <name=value>',
      'a parameter of the trend filter, for the missed and reference protocols (repeatable)',
      namedValue,
    )
    .option('--workers <n>', 'worker threads (default: one per core, up to 8)', wholeNumber(1, 256))
    .addHelpText(
      'after',
      `
Protocols:
  clouds            hide observations under the data's own clouds from other dates
  random:25,50,80   hide these percentages of the observations
  gaps:2,6,12       hide whole images, this many in a row
  missed:10         lower this percentage of the observations with cloud that no flag marks
  live:23           score this many of the newest images as first published, without hindsight
  reference         Chu's simulation: recover each pixel's mean seasonal curve

verdure reconstruct --help lists the methods and their options.

Examples:
  verdure evaluate downloads/ --report report.html
  verdure evaluate downloads/ --method st-tensor,whittaker --protocol gaps:4,8 --json
  verdure evaluate downloads/ --method whittaker:lambda=0.5 --method whittaker:lambda=10`,
    )
    .action(async (inputs: string[], options: EvaluateOptions) => {
      const { runEvaluation } = await import('./evaluate-run.js');
      await runEvaluation(inputs, options);
    });
}
