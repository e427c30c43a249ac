import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { meaninglessName } from '../../src/util/scratch.js';

export const ROOT = resolve(import.meta.dirname, '../..');
export const DATA = resolve(ROOT, process.env.VERDURE_DATA ?? '../shared/data');

/** Skips the test when the real scenes are absent. They are optional, in CI too. */
export function needData(context) {
  context.skip(!existsSync(join(DATA, 'mohinora')), 'no real scenes: set VERDURE_DATA');
}

/** Fails in CI when something is missing; elsewhere skips the test and says why. */
export function need(context, present, what) {
  if (!present && process.env.CI) throw new Error(`${what} is missing, and CI must have it`);
  context.skip(!present, `${what} is missing`);
}

const found = new Map();

export function needProgram(context, program) {
  if (!found.has(program)) found.set(program, spawnSync('which', [program]).status === 0);
  need(context, found.get(program), program);
}

/** A new folder that is removed when the running test ends. */
export function temporaryFolder() {
  const folder = join(tmpdir(), `verdure-test-${meaninglessName()}`);
  mkdirSync(folder);
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
