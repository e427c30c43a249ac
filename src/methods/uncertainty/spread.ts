import { lazyKernel, type Exported } from '../../kernels/load.js';
import { planeOf, type Cube } from '../../raster/cube.js';
import type { PatchMap } from './patches.js';

/** See kernels/assembly/moments.ts. */
const kernel = lazyKernel<
  Record<'values' | 'flags' | 'squares' | 'freedom' | 'seen' | 'byPatch', Exported> & {
    prepare(width: number, height: number, patches: number, most: number): void;
    addSeason(season: number, count: number): void;
  }
>('moments');

export const SEASONS = 23;
/** The variance assumed where a window has too few years to show its own. */
const USUAL_VARIANCE = 0.055 ** 2;
/**
 * Prior weights, in degrees of freedom: how far each variance is pulled towards the broader estimate. They are large
 * for patches and seasons, since a patch's pixels are correlated.
 */
const PATCH_PRIOR = 100;
const SEASON_PRIOR = 200;
const PIXEL_PRIOR = 20;

/** Which of `count` equal parts of the year a day since 1970 lies in. Composites start early in their part. */
export const seasonOf = (day: number, count = SEASONS): number => Math.floor(((day + 8) / 365.25) * count) % count;

/** How far good observations stray from their pixel's mean for the season, as a variance in index units. */
export interface Spread {
  /** By patch, for one season. */
  ofPatches: (season: number) => Float64Array;
  /** Each pixel's variance over that of its patch. */
  ofPixels: Float64Array;
  /** By pixel, a bit for each season in which it has a good observation. */
  seenIn: Uint32Array;
}

/** Variances from (sum of squares, degrees of freedom) pairs, each pulled towards its prior. */
function variances(pairs: Float64Array, priors: Float64Array, weight: number): Float64Array {
  return priors.map((prior, at) => (pairs[2 * at] + weight * prior) / (pairs[2 * at + 1] + weight));
}

/** Run the kernel over each season. Returns, by season, a (sum of squares, degrees of freedom) pair for each patch. */
function addSeasons(cube: Cube, patches: number): Float64Array[] {
  const composites = Array.from({ length: SEASONS }, (): number[] => []);
  cube.days.forEach((day, t) => composites[seasonOf(day)].push(t));
  const moments = kernel();
  moments.prepare(cube.width, cube.height, patches, Math.max(...composites.map(({ length }) => length)));
  const { buffer } = moments.memory;
  const [values, flags] = [new Int16Array(buffer, moments.values.value), new Uint8Array(buffer, moments.flags.value)];
  const byPatch = new Float64Array(buffer, moments.byPatch.value, 2 * patches);
  return composites.map((own, season) => {
    own.forEach((t, at) => {
      const plane = planeOf(cube, t);
      values.set(plane.values, at * plane.flags.length);
      flags.set(plane.flags, at * plane.flags.length);
    });
    moments.addSeason(season, own.length);
    return byPatch.slice();
  });
}

export function spreadOf(cube: Cube, { patchOf, patches }: PatchMap): Spread {
  const bySeason = addSeasons(cube, patches);
  const byPatch = new Float64Array(2 * patches);
  for (const pairs of bySeason) for (let at = 0; at < pairs.length; at++) byPatch[at] += pairs[at];
  const overall = variances(byPatch, new Float64Array(patches).fill(USUAL_VARIANCE), PATCH_PRIOR);
  const seasonal: Float64Array[] = [];
  const ofSeason = (season: number): Float64Array => {
    const [before, after] = [bySeason.at(season - 1)!, bySeason[(season + 1) % SEASONS]];
    const pooled = bySeason[season].map((sum, at) => sum + (before[at] + after[at]) / 2);
    return variances(pooled, overall, SEASON_PRIOR);
  };

  const { memory, squares, freedom, seen } = kernel();
  const [sums, counts] = [squares, freedom].map(({ value }) => new Float32Array(memory.buffer, value, patchOf.length));
  const ofPixels = new Float64Array(patchOf.length);
  for (let pixel = 0; pixel < ofPixels.length; pixel++) {
    ofPixels[pixel] = (sums[pixel] / overall[patchOf[pixel]] + PIXEL_PRIOR) / (counts[pixel] + PIXEL_PRIOR);
  }
  return {
    ofPatches: (season) => (seasonal[season] ??= ofSeason(season)),
    ofPixels,
    seenIn: new Uint32Array(memory.buffer, seen.value, patchOf.length).slice(),
  };
}
