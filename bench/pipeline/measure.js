import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const CLI = join(import.meta.dirname, '../../dist/cli');

/** Run a command in a process of its own, start-up included. Returns what it `used`. */
export const measure = (...args) => ({ used: run('main.js', args).used });

/** The same, and its `traffic` to the store. The probe cannot reach into the bundle, so this runs the plain modules. */
export function measureTraffic(...args) {
  const result = run('program.js', args);
  if (result.traffic.gets === 0) throw new Error('The probe saw no read of the store.');
  return result;
}

function run(entry, args) {
  const command = ['--import', import.meta.resolve('./probe.js'), join(CLI, entry), ...args.map(String)];
  const { status, output } = spawnSync(process.execPath, command, { stdio: ['ignore', 'ignore', 'inherit', 'pipe'] });
  if (status !== 0) throw new Error(`verdure ${args.join(' ')} exited with ${status}`);
  return JSON.parse(output[3]);
}

export const ratioOf = (row, base) => Object.fromEntries(Object.keys(row).map((key) => [key, row[key] / base[key]]));

export function megabytesIn(folder) {
  const sizes = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)));
  return sizes.reduce((sum, stats) => sum + (stats.isFile() ? stats.size / 1e6 : 0), 0);
}
