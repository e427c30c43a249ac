/** How much the observations near a gap, in time and in space, narrow its error. */
import { Flag, planeOf, type Cube } from '../../raster/cube.js';
import type { PatchMap } from './patches.js';

/** An observation further away than this tells no more than the season does. */
const REACH_DAYS = 96;
/** A patch with fewer good pixels than this shows little of its date. Marginal pixels are hazy, so they do not count. */
const FEW = 12;

// These were fitted to hidden observations of real MODIS scenes. Calibration sets their overall scale.
/** Ratios of error to spread, by the good pixels on the gap's own date. */
const NONE_IN_PATCH = 1.1;
const FEW_IN_PATCH = 1;
const MANY_IN_PATCH = 0.95;
const ONE_BESIDE = 0.87;
/** Ratio of error to spread, by days to the nearest observation on one side. */
const ratioAfter = (days: number): number => 1 - 0.2 * Math.exp(-days / 80);

/** For each of `pixels`, which are gaps in composite `t`, the ratio of its likely error to its spread. */
export function supportRatios(cube: Cube, patches: PatchMap, t: number, pixels: Int32Array): Float64Array {
  const { flags } = planeOf(cube, t);
  const ratios = bySpace(flags, cube.width, patches.patchOf, goodByPatch(flags, patches), pixels);
  for (const step of [-1, 1]) {
    const ratioAt: number[] = [];
    for (let other = t + step; Math.abs(cube.days[other] - cube.days[t]) < REACH_DAYS; other += step) {
      ratioAt.push(ratioAfter(Math.abs(cube.days[other] - cube.days[t])));
    }
    const byDistance = Float64Array.from([...ratioAt, ratioAfter(REACH_DAYS)]);
    byTime(cube.flags, t * flags.length, step * flags.length, byDistance, pixels, ratios);
  }
  return ratios;
}

function goodByPatch(flags: Uint8Array, { patchOf, patches }: PatchMap): Int32Array {
  const counts = new Int32Array(patches);
  // Only the flag of a good pixel, 0, turns negative when 1 is taken off.
  for (let pixel = 0; pixel < flags.length; pixel++) counts[patchOf[pixel]] += (flags[pixel] - 1) >>> 31;
  return counts;
}

function bySpace(flags: Uint8Array, width: number, patchOf: Uint32Array, counts: Int32Array, pixels: Int32Array) {
  const { good } = Flag;
  const ratios = new Float64Array(pixels.length);
  for (let at = 0; at < pixels.length; at++) {
    const pixel = pixels[at];
    const count = counts[patchOf[pixel]];
    if (count < FEW) {
      ratios[at] = count === 0 ? NONE_IN_PATCH : FEW_IN_PATCH;
      continue;
    }
    const x = pixel % width;
    const touches =
      (x > 0 && flags[pixel - 1] === good) ||
      (x < width - 1 && flags[pixel + 1] === good) ||
      (pixel >= width && flags[pixel - width] === good) ||
      (pixel + width < flags.length && flags[pixel + width] === good);
    ratios[at] = touches ? ONE_BESIDE : MANY_IN_PATCH;
  }
  return ratios;
}

/** Multiply each ratio by the entry of `byDistance` for its nearest observation, going `step` cells at a time. */
function byTime(
  flags: Uint8Array,
  start: number,
  step: number,
  byDistance: Float64Array,
  pixels: Int32Array,
  ratios: Float64Array,
): void {
  const { marginal } = Flag;
  const last = byDistance.length - 1;
  for (let at = 0; at < pixels.length; at++) {
    let distance = 0;
    for (let cell = start + pixels[at] + step; distance < last && flags[cell] > marginal; cell += step) distance++;
    ratios[at] *= byDistance[distance];
  }
}
