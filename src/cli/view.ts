import type { Command } from 'commander';
import { wholeNumber } from './run-options.js';
import { DEFAULT_PORT, type ViewOptions } from './view-options.js';

export function registerView(program: Command): void {
  program
    .command('view')
    .description("browse a store's maps, pixel histories and alerts in a web page")
    .argument('<store>', 'a folder or s3://bucket/prefix')
    .option('--host <address>', 'where to listen; beyond loopback it needs VERDURE_TOKEN (default: 127.0.0.1)')
    .option('--port <port>', `default: ${DEFAULT_PORT}, or any free one if that is taken`, wholeNumber(0, 65_535))
    .addHelpText('after', '\nExamples:\n  verdure view store\n  verdure view s3://ndvi/tiles --port 8000')
    .action(async (location: string, options: ViewOptions) => {
      const { runView } = await import('./view-run.js');
      await runView(location, options);
    });
}
