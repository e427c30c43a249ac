import { Flag, isObserved, type Cube } from '../../raster/cube.js';
import { patchMap, SIDE } from './patches.js';

/** An observation further away than this tells no more than the season does. */
export const REACH_DAYS = 96;

/** Classes of gap, by the good pixels near it on its own date. Marginal pixels are hazy, so they do not count. */
const Around = { nothing: 0, littleOfPatch: 1, muchOfPatch: 2, neighbour: 3 } as const;
const FEW = 12;
const UNCOUNTED = 255;

/** How near the gaps of one composite lie to observations, in time and in space. */
export class Support {
  private readonly cells: number;
  private readonly patchOf: Uint32Array;
  private readonly clear: Uint8Array;
  private t = -1;

  constructor(private readonly cube: Cube) {
    const { patchOf, patches } = patchMap(cube);
    [this.cells, this.patchOf, this.clear] = [patchOf.length, patchOf, new Uint8Array(patches)];
  }

  moveTo(t: number): void {
    if (t === this.t) return;
    this.t = t;
    this.clear.fill(UNCOUNTED);
  }

  /** Days to the pixel's nearest observation before (`step` -1) or after (1), up to REACH_DAYS. */
  daysTo(pixel: number, step: number): number {
    const { days, flags } = this.cube;
    for (let t = this.t + step; t >= 0 && t < days.length; t += step) {
      const apart = (days[t] - days[this.t]) * step;
      if (apart >= REACH_DAYS) break;
      if (isObserved(flags[t * this.cells + pixel])) return apart;
    }
    return REACH_DAYS;
  }

  around(pixel: number): number {
    const patch = this.patchOf[pixel];
    if (this.clear[patch] === UNCOUNTED) this.clear[patch] = this.countGood(pixel);
    const clear = this.clear[patch];
    if (clear === 0) return Around.nothing;
    if (clear < FEW) return Around.littleOfPatch;
    const { width, flags } = this.cube;
    const [cell, x] = [this.t * this.cells + pixel, pixel % width];
    const touches =
      (x > 0 && flags[cell - 1] === Flag.good) ||
      (x < width - 1 && flags[cell + 1] === Flag.good) ||
      (pixel >= width && flags[cell - width] === Flag.good) ||
      (pixel + width < this.cells && flags[cell + width] === Flag.good);
    return touches ? Around.neighbour : Around.muchOfPatch;
  }

  /** The good pixels in the patch of `pixel`. */
  private countGood(pixel: number): number {
    const { width, height, flags } = this.cube;
    const left = SIDE * Math.floor((pixel % width) / SIDE);
    const top = SIDE * Math.floor(pixel / width / SIDE);
    let count = 0;
    for (let y = top; y < Math.min(height, top + SIDE); y++) {
      const row = this.t * this.cells + y * width;
      for (let x = left; x < Math.min(width, left + SIDE); x++) if (flags[row + x] === Flag.good) count++;
    }
    return count;
  }
}
