import type { Size } from '../../raster/blocks.js';
import type { Cube } from '../../raster/cube.js';
import { resolveOptions } from '../../util/option-specs.js';
import type { Completion, Method, SolveReport, Task } from '../method.js';
import { storedStep } from '../rounding.js';
import { fitWindow, type FitState, type Fit } from './fit.js';
import { floatsAt, swtsaKernel, type Ranks, type SwtsaKernel } from './kernel.js';
import { BlockModel } from './model.js';
import { SWTSA_OPTIONS, type SwtsaOptions } from './options.js';
import { partsOf, patchesOf } from './patches.js';
import { seasonsOf, type Seasons } from './seasons.js';
import { pacedDays, slidesOver, type Slide } from './slides.js';
import { Strip } from './strip.js';

/** Sliding-window tensor stream analysis (Sun et al. 2022, Applied Sciences 12, 4412). */
export const swtsa: Method = {
  name: 'swtsa',
  summary: 'a Tucker model that slides along the dates; needs no regular calendar',
  needsCalendar: false,
  options: SWTSA_OPTIONS,
  complete: (cube, task, options) => complete(cube, task, resolveOptions('swtsa', SWTSA_OPTIONS, options)),
};

function complete(cube: Cube, { from, warm, only }: Task, options: SwtsaOptions): Completion {
  const patches = patchesOf(cube, options.patch);
  const model = new BlockModel(patches, capsFor(patches[0], options.window, options), warm?.model);
  const reports: SolveReport[] = [];
  const parts = partsOf(patches, only);
  const slides = slidesOver(from, cube.days.length, options);
  if (parts.length === 0 || slides.length === 0) return { reports, model: model.bytes };

  const length = Math.min(cube.days.length, options.window);
  const seasons = seasonsOf(cube.days);
  const seasonsUsed = Math.max(...seasons.of.slice(slides[0].start)) + 1;
  const [width, height] = (['width', 'height'] as const).map((side) =>
    Math.max(...parts.map(({ read }) => read[side])),
  );
  const kernel = kernelFor(cube, { width, height }, length, seasons, options);
  const strip = new Strip(kernel, cube);
  for (const part of parts) {
    strip.select(part.read);
    kernel.resetSeasons(seasonsUsed);
    const caps = capsFor(part.read, length, options);
    const fits = slideAlong(kernel, slides, model.restore(kernel, part, caps), caps, options);
    strip.copyBack(part.kept, from);
    if (fits.length === 0) continue;
    if (!only) model.save(kernel, part, fits[fits.length - 1]);
    reports.push(reportOf(fits));
  }
  return { reports, model: model.bytes };
}

function capsFor({ width, height }: Size, length: number, { timeRank, rowRank, columnRank }: SwtsaOptions): Ranks {
  return [Math.min(timeRank, length), Math.min(rowRank, height), Math.min(columnRank, width)];
}

function kernelFor(cube: Cube, size: Size, length: number, seasons: Seasons, options: SwtsaOptions): SwtsaKernel {
  const kernel = swtsaKernel();
  const caps = capsFor(size, length, options);
  const count = cube.days.length;
  kernel.reserve(count, cube.width, size.width, size.height, seasons.count, length, ...caps, options.seasonal);
  floatsAt(kernel, 'days').set(pacedDays(cube.days));
  floatsAt(kernel, 'levelKernel').set(seasons.levelKernel);
  floatsAt(kernel, 'pixelKernel').set(seasons.pixelKernel);
  new Int32Array(kernel.memory.buffer, kernel.seasonOf.value).set(seasons.of);
  return kernel;
}

/** Fill the kernel's patch, each fit starting from the one before. A window with no observation gives seasonal means. */
function slideAlong(
  kernel: SwtsaKernel,
  slides: readonly Slide[],
  previous: FitState | undefined,
  caps: Ranks,
  options: SwtsaOptions,
): Fit[] {
  const fits: Fit[] = [];
  for (const { start, first, end } of slides) {
    if (!kernel.hasGap(first, end)) continue;
    kernel.loadWindow(start);
    if (kernel.observedWeight.value > 0) fits.push(fitWindow(kernel, fits.at(-1) ?? previous, caps, options));
    else kernel.fitSeasons();
    if (options.residuals) kernel.addResiduals(first - start, end - start);
    kernel.fillGaps(first - start, end - start, storedStep(options.rounding));
  }
  return fits;
}

/** One report for a patch: the newest window's ranks and error, and the most iterations that any window took. */
function reportOf(fits: readonly Fit[]): SolveReport {
  const { ranks, relativeError } = fits[fits.length - 1];
  const { change, converged, stop } = fits.findLast((fit) => !fit.converged) ?? fits[fits.length - 1];
  return { iterations: Math.max(...fits.map((fit) => fit.iterations)), change, converged, ranks, relativeError, stop };
}
