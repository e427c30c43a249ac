import type { Command } from 'commander';
import { addRunOptions, type RunOptions } from './run-options.js';

const forShell = (path: string): string => (/^[\w./:\\-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);

export function registerDemo(program: Command): void {
  const command = program
    .command('demo')
    .description('stream a simulated cloudy landscape, and compare the result with its known truth')
    .option('--out <folder>', 'where the scenes, the zones, the store and the picture go', 'demo-output')
    .option('--no-view', 'exit at the end instead of starting the viewer, which is the default on a terminal');
  addRunOptions(command)
    .addHelpText('after', '\nExample:\n  verdure demo --out /tmp/verdure-demo')
    .action(async (options: RunOptions & { out: string; view: boolean }) => {
      const { runDemo } = await import('./demo-run.js');
      const { store, search } = await runDemo(options);
      if (options.view && process.stdin.isTTY && process.stdout.isTTY && !process.env.CI) {
        const { runView } = await import('./view-run.js');
        console.log();
        await runView(store, {}, search);
      } else {
        const verdure = process.env.npm_lifecycle_event ? 'npx verdure' : 'verdure';
        console.log(`\nTo see it on a map: ${verdure} view ${forShell(store)}`);
      }
    });
}
