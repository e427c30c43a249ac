import { lazyKernel, type Exported } from '../../kernels/load.js';
import { copyBytes, copyRuns, stepFor } from '../../kernels/runs.js';
import { sliceOf, type Cube } from '../../raster/cube.js';
import type { SettledYears } from '../settled-years.js';
import { CONTEXT, seasonCount, stretchesOf, writeTimeline, type Stretch } from './stretches.js';

/** See kernels/assembly/screen.ts. */
interface Exports extends Record<'timeline' | 'values' | 'flags' | 'pixels' | 'saved' | 'savedBytes', Exported> {
  prepare(composites: number, seasons: number, judgedFrom: number, width: number, height: number, step: number): void;
  learnStrip(height: number): void;
  judgeStrip(top: number, height: number, isSaved: boolean): void;
  list(t: number): number;
}

const getKernel = lazyKernel<Exports>('screen');
const STRIP_ROWS = 8;

/**
 * For each composite from `from` on, the pixels whose observations are more likely cloud than not, in ascending order.
 * Only observations are read: neither estimates nor earlier verdicts have any effect. Up to a year of composites is
 * judged by the seasons of the `settled` years, if there are any.
 */
export function findClouds(cube: Cube, from: number, settled?: SettledYears): Uint32Array[] {
  const { days, perYear } = cube;
  if (!settled || days.length - from > perYear) return stretchesOf(cube, from).flatMap((part) => judge(cube, part));
  const lesson = settled.recall('screen', () => learn(settled.lastOf(cube)));
  const start = from - CONTEXT.before;
  const stretch = { start, judged: start, from, to: days.length, end: days.length };
  return judge(cube, stretch, { lesson, season: (start - settled.start) % perYear });
}

/** The seasons of every pixel, strip after strip. */
function learn(cube: Cube): Uint8Array {
  const strips: Uint8Array[] = [];
  eachStrip(cube, cube.days.length, 0, (_, rows, saved) => {
    getKernel().learnStrip(rows);
    strips.push(saved.slice());
  });
  return Buffer.concat(strips);
}

/** `learnt` has the seasons to judge by, and says in which of them the stretch starts. */
function judge(cube: Cube, stretch: Stretch, learnt?: { lesson: Uint8Array; season: number }): Uint32Array[] {
  const { start, judged, from, to, end } = stretch;
  const kernel = getKernel();
  eachStrip(sliceOf(cube, start, end), judged - start, learnt?.season ?? 0, (top, rows, saved) => {
    const first = (top / STRIP_ROWS) * saved.length;
    if (learnt) copyBytes(learnt.lesson.subarray(first, first + saved.length), saved);
    kernel.judgeStrip(top, rows, !!learnt);
  });
  const pixels = new Uint32Array(kernel.memory.buffer, kernel.pixels.value);
  return Array.from({ length: to - from }, (_, at) => pixels.slice(0, kernel.list(from - start + at)));
}

/** Put each strip of the cube in the kernel, and call `work` with its place and the kernel's saved seasons. */
function eachStrip(
  cube: Cube,
  judgedFrom: number,
  firstSeason: number,
  work: (top: number, rows: number, saved: Uint8Array) => void,
): void {
  const { width, height } = cube;
  const [count, step] = [cube.days.length, stepFor(width * Math.min(height, STRIP_ROWS))];
  const kernel = getKernel();
  kernel.prepare(count, seasonCount(cube), judgedFrom, width, height, step);
  const { buffer } = kernel.memory;
  writeTimeline(cube, firstSeason, new Int32Array(buffer, kernel.timeline.value));
  const values = { cells: new Int16Array(buffer, kernel.values.value), start: 0, step };
  const flags = { cells: new Uint8Array(buffer, kernel.flags.value), start: 0, step };
  const saved = new Uint8Array(buffer, kernel.saved.value, kernel.savedBytes.value);
  for (let top = 0; top < height; top += STRIP_ROWS) {
    const rows = Math.min(STRIP_ROWS, height - top);
    copyRuns({ cells: cube.values, start: top * width, step: width * height }, values, count, rows * width);
    copyRuns({ cells: cube.flags, start: top * width, step: width * height }, flags, count, rows * width);
    work(top, rows, saved);
  }
}
