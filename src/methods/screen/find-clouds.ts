import { lazyKernel, type Exported } from '../../kernels/load.js';
import { copyRuns, stepFor } from '../../kernels/runs.js';
import type { Cube } from '../../raster/cube.js';
import { seasonCount, stretchesOf, writeTimeline, type Stretch } from './stretches.js';

/** See kernels/assembly/screen.ts. */
interface Exports {
  prepare(composites: number, seasons: number, judgedFrom: number, width: number, height: number, step: number): void;
  judgeStrip(top: number, height: number): void;
  list(t: number): number;
  timeline: Exported;
  values: Exported;
  flags: Exported;
  pixels: Exported;
}

const getKernel = lazyKernel<Exports>('screen');
const STRIP_ROWS = 8;

/**
 * For each composite from `from` on, the pixels whose observations are more likely cloud than not, in ascending order.
 * Only observations are read: neither estimates nor earlier verdicts have any effect.
 */
export function findClouds(cube: Cube, from: number): Uint32Array[] {
  return stretchesOf(cube, from).flatMap((stretch) => judge(cube, stretch));
}

function judge(cube: Cube, { start, judged, from, to, end }: Stretch): Uint32Array[] {
  const { width, height, perYear } = cube;
  const [cells, count, step] = [width * height, end - start, stepFor(width * Math.min(height, STRIP_ROWS))];
  const kernel = getKernel();
  kernel.prepare(count, seasonCount(cube), judged - start, width, height, step);
  const { buffer } = kernel.memory;
  writeTimeline({ days: cube.days.slice(start, end), perYear }, new Int32Array(buffer, kernel.timeline.value));
  const values = { cells: new Int16Array(buffer, kernel.values.value), start: 0, step };
  const flags = { cells: new Uint8Array(buffer, kernel.flags.value), start: 0, step };
  for (let top = 0; top < height; top += STRIP_ROWS) {
    const rows = Math.min(STRIP_ROWS, height - top);
    const strip = { start: start * cells + top * width, step: cells };
    copyRuns({ ...strip, cells: cube.values }, values, count, rows * width);
    copyRuns({ ...strip, cells: cube.flags }, flags, count, rows * width);
    kernel.judgeStrip(top, rows);
  }
  const pixels = new Uint32Array(buffer, kernel.pixels.value);
  return Array.from({ length: to - from }, (_, at) => pixels.slice(0, kernel.list(from - start + at)));
}
