import type { Size } from '../../raster/blocks.js';
import { Flag, NODATA, SCALE } from '../../raster/cube.js';
import { Sum, SUMS } from '../sums.js';
import { isSealed } from './checksum.js';
import { makeNormals, planesOf, STEPS_IN_RANGE } from './normals.js';
import { unpack, type Packed } from './packed.js';
import { RUN } from './runs.js';

/** A pixel whose baseline has a smaller range has no VCI. */
const MIN_RANGE = 0.02 * SCALE;
/** A z-score under this is critical, as in JRC's ASAP. */
const CRITICAL_Z = -1;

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

type Planes = ReturnType<typeof planesOf>;

/** This loop meets every pixel of every date, so it calls nothing and keeps its sums in variables. */
function addBlock(
  sums: Float64Array,
  runs: Float32Array,
  [values, filled, flags, alerts]: Int16Array[],
  normals: Planes,
  mask: Float32Array,
): void {
  const { least, range, median, mean, deviation } = normals;
  const [none, lastObserved, steps] = [NODATA, Flag.marginal, STEPS_IN_RANGE];
  for (let run = 0; run < runs.length; run += RUN) {
    // prettier-ignore
    let weight = 0, value = 0, observed = 0, alert = 0, confirmed = 0,
      vciWeight = 0, vci = 0, filledVci = 0, percentWeight = 0, percent = 0, zWeight = 0, z = 0, critical = 0;
    const first = runs[run + 1] | 0;
    const end = first + (runs[run + 2] | 0);
    for (let pixel = first; pixel < end; pixel++) {
      const x = values[pixel];
      if (x === none) continue;
      const share = mask[pixel];
      weight += share;
      value += share * x;
      observed += share * +(flags[pixel] <= lastObserved);
      if (alerts[pixel] > 0) {
        alert += share;
        if (alerts[pixel] === 2) confirmed += share;
      }
      const lowest = least[pixel];
      if (lowest === none) continue;
      const twiceMedian = 2 * lowest + median[pixel];
      if (twiceMedian > 0) {
        percentWeight += share;
        percent += (share * x) / twiceMedian;
      }
      const width = range[pixel];
      if (width === 0) continue;
      const position = (x - lowest) / width;
      const score = (position * steps - mean[pixel]) / deviation[pixel];
      zWeight += share;
      z += share * score;
      critical += share * +(score < CRITICAL_Z);
      if (width < MIN_RANGE) continue;
      vciWeight += share;
      // Each position is clipped to 0..1 without a branch, which noise would make unpredictable.
      vci += share * (Math.abs(position) - Math.abs(position - 1) + 1);
      const filledPosition = (filled[pixel] - lowest) / width;
      filledVci += share * (Math.abs(filledPosition) - Math.abs(filledPosition - 1) + 1);
    }
    const at = (runs[run] | 0) * SUMS;
    const hectares = runs[run + 3];
    sums[at + Sum.weight] += hectares * weight;
    sums[at + Sum.value] += hectares * value;
    sums[at + Sum.observed] += hectares * observed;
    sums[at + Sum.vciWeight] += hectares * vciWeight;
    sums[at + Sum.vci] += hectares * vci * 50;
    sums[at + Sum.filledVci] += hectares * filledVci * 50;
    sums[at + Sum.percentWeight] += hectares * percentWeight;
    sums[at + Sum.percent] += hectares * percent * 200;
    sums[at + Sum.zWeight] += hectares * zWeight;
    sums[at + Sum.z] += hectares * z;
    sums[at + Sum.critical] += hectares * critical;
    sums[at + Sum.alert] += hectares * alert;
    sums[at + Sum.confirmed] += hectares * confirmed;
  }
}

function noNormals(pixels: number): Planes {
  const empty = new Uint16Array(pixels);
  return { least: new Int16Array(pixels).fill(NODATA), range: empty, median: empty, mean: empty, deviation: empty };
}

/** Undefined when the normals given are damaged. */
export function addUpSeason(job: SeasonJob): SeasonSums | undefined {
  const { block, runs, mask, images, baseline } = job;
  if (job.normals && !isSealed(job.normals)) return undefined;
  const normals = job.normals ?? (baseline && makeNormals(baseline, block));
  const pixels = block.width * block.height;
  const ones = new Float32Array(pixels).fill(1);
  const sums = images.map(() => new Float64Array(job.zones * SUMS));
  runs.forEach((blockRuns, at) => {
    const planes = normals ? planesOf(normals, at, pixels) : noNormals(pixels);
    const weights = mask ? new Float32Array(mask.buffer, mask.byteOffset + 4 * pixels * at, pixels) : ones;
    images.forEach((bands, date) =>
      addBlock(
        sums[date],
        blockRuns,
        bands.map((band) => unpack(band, at, block)),
        planes,
        weights,
      ),
    );
  });
  return { sums, normals: job.wantsNormals ? normals : undefined };
}
