import type { Size } from '../../raster/blocks.js';
import { NODATA } from '../../raster/cube.js';
import { SUMS } from '../sums.js';
import { isSealed } from './checksum.js';
import { sumsKernel } from './kernel.js';
import { makeNormals, PLANES } from './normals.js';
import { unpack, type Packed } from './packed.js';
import { RUN } from './runs.js';

/** In the order of the kernel's planes. */
export const SUMMED_BANDS = ['smoothed', 'filled', 'flag', 'alert'] as const;

/** Some blocks of a tile, on some dates of one season. */
export interface SeasonJob {
  block: Size;
  /** For each block. Their zones count from 0 to `zones`. */
  runs: Float32Array[];
  zones: number;
  /** Float32 for each block's pixels. */
  mask?: Uint8Array;
  /** For each date, its `SUMMED_BANDS`. */
  images: Packed[][];
  /** The season's normals, or the images to make them from. Neither when the baseline is too short. */
  normals?: Uint8Array;
  baseline?: Packed[];
  wantsNormals?: boolean;
}

export interface SeasonSums {
  /** For each date, `SUMS` numbers for each zone. */
  sums: Float64Array[];
  normals?: Uint8Array;
}

function addUpDate({ block, runs, zones, mask }: SeasonJob, bands: Packed[], normals?: Uint8Array): Float64Array {
  const [kernel, pixels] = [sumsKernel(), block.width * block.height];
  kernel.prepare(pixels, Math.max(...runs.map(({ length }) => length)) / RUN, zones);
  const { buffer } = kernel.memory;
  const [bytes, normalsAt] = [new Uint8Array(buffer), kernel.planes.value + 2 * pixels * bands.length];
  if (!normals) new Int16Array(buffer, normalsAt, pixels).fill(NODATA);
  if (!mask) new Float32Array(buffer, kernel.weights.value, pixels).fill(1);
  runs.forEach((blockRuns, at) => {
    const ofBlock = (all: Uint8Array, size: number): Uint8Array =>
      all.subarray(at * size * pixels, (at + 1) * size * pixels);
    bands.forEach((band, plane) => unpack(band, at, block, plane));
    if (normals) bytes.set(ofBlock(normals, 2 * PLANES), normalsAt);
    if (mask) bytes.set(ofBlock(mask, 4), kernel.weights.value);
    new Float32Array(buffer, kernel.runs.value).set(blockRuns);
    kernel.addRuns(blockRuns.length / RUN);
  });
  return new Float64Array(buffer, kernel.sums.value, zones * SUMS).slice();
}

/** Undefined when the normals given are damaged. */
export function addUpSeason(job: SeasonJob): SeasonSums | undefined {
  if (job.normals && !isSealed(job.normals)) return undefined;
  const normals = job.normals ?? (job.baseline && makeNormals(job.baseline, job.block));
  return {
    sums: job.images.map((bands) => addUpDate(job, bands, normals)),
    normals: job.wantsNormals ? normals : undefined,
  };
}
