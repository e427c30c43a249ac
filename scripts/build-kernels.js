// Compiles each file directly in src/kernels/assembly to dist/kernels/<name>.wasm. Subfolders hold their imports.
import { mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';

const FLAGS = ['-O3', '--noAssert', '--enable', 'simd', '--runtime', 'stub', '--use', 'abort='];
const sources = join(import.meta.dirname, '../src/kernels/assembly');
const target = join(import.meta.dirname, '../dist/kernels');
const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** A source file and all that it imports. */
function findSources(entry) {
  const files = new Set([entry]);
  for (const file of files) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/from '(\.[^']+)'/g)) {
      files.add(join(dirname(file), `${path}.ts`));
    }
  }
  return [...files];
}

mkdirSync(target, { recursive: true });
for (const name of readdirSync(sources).filter((file) => file.endsWith('.ts'))) {
  const [entry, output] = [join(sources, name), join(target, name.replace(/\.ts$/, '.wasm'))];
  if ([...findSources(entry), import.meta.filename].every((file) => modified(file) < modified(output))) continue;
  const { main } = await import('assemblyscript/asc');
  const { error } = await main([entry, '--outFile', output, ...FLAGS], { stderr: process.stderr });
  if (error) process.exit(1);
}
