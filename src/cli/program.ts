import { Command, CommanderError } from 'commander';
import { codeOf, messageOf, VerdureError } from '../errors.js';
import { VERSION } from '../version.js';
import { registerDeadLetters } from './dead-letters.js';
import { registerDemo } from './demo.js';
import { registerEvaluate } from './evaluate.js';
import { registerEvents } from './events.js';
import { registerExport } from './export.js';
import { registerInspect } from './inspect.js';
import { registerPublish } from './publish.js';
import { registerReconstruct } from './reconstruct.js';
import { registerReplay } from './replay.js';
import { registerServe } from './serve.js';
import { registerStore } from './store/register.js';
import { say, sayWaits } from './terminal.js';
import { registerView } from './view.js';
import { registerZones } from './zones.js';

const program = new Command('verdure')
  .description('Turn cloudy NDVI composites into gap-free tiles and vegetation alerts.')
  .version(VERSION)
  .exitOverride()
  .addHelpText(
    'after',
    `
Examples:
  verdure demo                               see it work on a simulated landscape
  verdure inspect downloads/                 check what would be read
  verdure reconstruct downloads/ --out store fill the gaps of an archive

Exit codes: 0 done, 2 bad usage or input, 3 done but --skip-bad left something out, 1 anything else.`,
  );

registerReconstruct(program);
registerReplay(program);
registerInspect(program);
registerExport(program);
registerZones(program);
registerView(program);
registerEvaluate(program);
registerServe(program);
registerPublish(program);
registerEvents(program);
registerDeadLetters(program);
registerStore(program);
registerDemo(program);

// A reader such as head may close the pipe once it has seen enough.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') say(`verdure: Cannot write the results: ${messageOf(error)}`);
  process.exit(codeOf(error) === 'EPIPE' ? 0 : 1);
});

sayWaits();
try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  say(`verdure: ${messageOf(error)}`);
  if (error instanceof VerdureError) return error.code === 'USAGE' || error.code === 'INPUT' ? 2 : 1;
  if (process.env.VERDURE_DEBUG) console.error(error);
  return 1;
}
