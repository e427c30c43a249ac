// Bundles the commands, and each worker.js, from dist into dist/bundles. Every thread loads its own copy of the code,
// and Node takes several times longer over hundreds of small modules than over a few large ones.
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';

const [src, dist] = ['../src', '../dist'].map((folder) => join(import.meta.dirname, folder));
const rxjs = dirname(createRequire(import.meta.url).resolve('rxjs/package.json'));
const workers = readdirSync(src, { recursive: true }).filter((path) => basename(path) === 'worker.ts');

/** RxJS has over 200 modules, of which few are used, so those are bundled. Other packages stay outside. */
const packages = {
  name: 'packages',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path }) => {
      if (path === 'rxjs') return { path: join(rxjs, 'dist/esm/index.js'), sideEffects: false };
      return path === 'tslib' ? undefined : { path, external: true };
    });
  },
};

/** In a bundle, `import.meta.url` still names the module's own place in dist, so that it finds the same files. */
const ownUrls = {
  name: 'own-urls',
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      if (!path.startsWith(dist)) return undefined;
      const url = `import.meta.resolve('#dist/${relative(dist, path).replaceAll(sep, '/')}')`;
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
    });
  },
};

/** Only files that differ are touched, so a build does not disturb commands that are running. */
function replaceFiles(folder, files) {
  mkdirSync(folder, { recursive: true });
  for (const { path, contents } of files) {
    if (!existsSync(path) || !readFileSync(path).equals(contents)) writeFileSync(path, contents);
  }
  const kept = new Set(files.map(({ path }) => basename(path)));
  for (const name of readdirSync(folder)) if (!kept.has(name)) rmSync(join(folder, name));
}

for (const entry of ['cli/program.ts', ...workers]) {
  const outdir = join(dist, 'bundles', dirname(entry));
  const { outputFiles } = await build({
    absWorkingDir: dist,
    entryPoints: [`./${entry.replace(/\.ts$/, '.js')}`],
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'neutral',
    plugins: [packages, ownUrls],
    write: false,
    logLevel: 'warning',
  }).catch(() => process.exit(1));
  replaceFiles(outdir, outputFiles);
}
copyFileSync(join(rxjs, 'LICENSE.txt'), join(dist, 'bundles/rxjs-LICENSE.txt'));
