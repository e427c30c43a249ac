import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'verdure');
const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';

const run = (program, ...args) => execFileSync(program, args, { stdio: ['ignore', 2, 2] });

/** The cache folder for what `manifest` lists, filled by `install` unless that was done before. */
function cached(name, manifest, install) {
  const path = resolve(import.meta.dirname, manifest);
  const folder = join(CACHE, `${name}-${createHash('sha256').update(readFileSync(path)).digest('hex').slice(0, 12)}`);
  if (!existsSync(join(folder, 'complete'))) {
    console.error(`Installing ${manifest} into ${folder}`);
    rmSync(folder, { recursive: true, force: true });
    install(path, folder);
    writeFileSync(join(folder, 'complete'), '');
  }
  return folder;
}

/** The folder of the broker's jars. */
export const kafkaJars = () =>
  cached('kafka', 'pom.xml', (pom, folder) =>
    run('mvn', '-q', '-B', '-f', pom, COPY_JARS, `-DoutputDirectory=${folder}`),
  );

/** The `bin` folder of a cached Python environment that holds a requirements file's packages. */
export function pythonWith(name, requirementsPath) {
  const environment = cached(name, requirementsPath, (requirements, folder) => {
    run('python3', '-m', 'venv', folder);
    run(join(folder, 'bin/pip'), 'install', '-q', '--disable-pip-version-check', '-r', requirements);
  });
  return join(environment, 'bin');
}

/** The path of a program in the stack's Python environment. */
export const pythonTool = (name) => join(pythonWith('python', 'requirements.txt'), name);

export const missingPrograms = (...programs) => programs.filter((name) => spawnSync('which', [name]).status !== 0);
