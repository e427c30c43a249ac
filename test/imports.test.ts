import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { ROOT } from './support/environment.js';

/** Each source file's relative imports, type-only and dynamic ones included. */
function importGraph() {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const importsIn = (file) =>
    ts
      .preProcessFile(readFileSync(join(ROOT, 'src', file), 'utf8'), true, true)
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => join(dirname(file), fileName.replace(/(\.js)?$/, '.ts')));
  return new Map(files.map((file) => [file, importsIn(file)]));
}

function findCircles(graph) {
  const [circles, done] = [[], new Set()];
  const visit = (file, path) => {
    if (path.includes(file)) return circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    if (done.has(file)) return;
    for (const next of graph.get(file) ?? []) visit(next, [...path, file]);
    done.add(file);
  };
  for (const file of graph.keys()) visit(file, []);
  return circles;
}

describe('the imports of src', () => {
  it('form no circle', () => {
    expect(findCircles(importGraph())).toEqual([]);
  });

  it('would be found out if they did', () => {
    const graph = importGraph();
    graph.set('errors.ts', ['pipeline.ts']);
    expect(findCircles(graph).length).toBeGreaterThan(0);
  });
});
