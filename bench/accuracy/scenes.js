import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

const BIN = resolve(import.meta.dirname, '../../dist/cli/main.js');

/** The folder of each real scene, inside the one that VERDURE_DATA names. */
const FOLDERS = {
  Garnica: 'garnica',
  Mohinora: 'mohinora',
  'Central America': 'central-america-2018',
  Tura: 'tura-landsat',
};

/** How many sample areas of each scene the slower tables take. Garnica is smaller than one. */
export const AREAS = { Garnica: 1, Mohinora: 2, 'Central America': 16, Tura: 2 };
export const SCENES = Object.keys(AREAS);

export function folderOf(scene) {
  const folder = resolve(process.env.VERDURE_DATA ?? '', FOLDERS[scene]);
  if (existsSync(folder)) return folder;
  throw new Error(
    `There is no ${folder}. Set VERDURE_DATA to the folder of real scenes that docs/benchmarks/accuracy.md lists.`,
  );
}

/**
 * Run `verdure evaluate` on a scene. Returns its result, and the command as a reader would type it.
 * The word AREAS among the flags stands for the scene's number of sample areas.
 */
export function evaluate(scene, flags) {
  console.error(`${scene} ${flags.join(' ')}`);
  const command = flags.reduce((text, word, at) => {
    const line = text.slice(text.lastIndexOf('\n') + 1);
    const wraps = word.startsWith('--') && `${line} ${word} ${flags[at + 1]}`.length > 110;
    return `${text}${wraps ? ' \\\n  ' : ' '}${word}`;
  }, 'verdure evaluate SCENE');
  const typed = flags.map((word) => (word === 'AREAS' ? `${AREAS[scene]}` : word));
  const output = execFileSync(process.execPath, [BIN, 'evaluate', folderOf(scene), ...typed, '--json'], {
    stdio: ['ignore', 'pipe', 'inherit'],
    maxBuffer: 2 ** 26,
  });
  return { ...JSON.parse(output).tiles[0], command };
}

/** A Markdown table with the first column to the left and the figures to the right. */
export const markdownTable = (header, rows) =>
  [header, header.map((_, at) => (at === 0 ? '---' : '--:')), ...rows]
    .map((row) => `| ${row.join(' | ')} |`)
    .join('\n');
