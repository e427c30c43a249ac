import { Flag, NODATA, planeOf, type Cube, type Screened } from '../../raster/cube.js';
import { recycledCopy } from '../../util/recycled.js';
import type { SettledYears } from '../settled-years.js';
import { findClouds } from './find-clouds.js';

/** Over a series of updates, `screened` less `restored` is the number of cells whose flag is 7. */
export interface ScreenCounts {
  /** Observations newly taken for cloud, in new composites and in revised ones. */
  screened: number;
  /** Observations that an earlier update took for cloud, and this one has put back. */
  restored: number;
}

/** A copy of a cube in which the observations taken for cloud are gaps, with `Flag.screened` and no value. */
export function screen(cube: Cube): Cube {
  return new Screening({ ...cube, values: cube.values.slice(), screened: undefined }, 0).clear;
}

/**
 * Hides a cube's clouds while it is filled and smoothed. Composites from `from` on are judged anew. Earlier ones are
 * final, and keep the verdicts in `cube.screened`.
 *
 * To save a copy of the window, `clear` shares its values with the cube. So the cube lacks those observations until
 * `finish` is called.
 */
export class Screening {
  /** The cube to fill. Its screened cells are gaps, which hold their last estimates if they had any. */
  readonly clear: Cube;
  private readonly previous: (Screened | undefined)[];
  private readonly verdicts: (Screened | undefined)[];

  /** Earlier screened cells keep their observations in `clear`, since a solve that has settled years reads no estimate there. */
  private readonly firstEstimate: number;

  /** When it is not on, nothing is hidden, and the verdicts from `from` on are dropped. */
  constructor(
    private readonly cube: Cube,
    private readonly from: number,
    isOn = true,
    settled?: SettledYears,
  ) {
    this.firstEstimate = settled?.startOfLast(cube) ?? 0;
    this.previous = cube.screened ?? [];
    const found = isOn ? findClouds(cube, from, settled) : [];
    this.verdicts = (isOn ? cube.days : []).map((_, t) =>
      t < from ? this.previous[t] : withEstimates(found[t - from], this.previous[t]),
    );
    const flags = this.verdicts.some(Boolean) ? recycledCopy(cube.flags) : cube.flags;
    this.clear = { ...cube, flags, screened: undefined };
    this.verdicts.forEach((verdict, t) => verdict && hide(planeOf(this.clear, t).flags, verdict.pixels));
    this.swap();
  }

  /**
   * Put the observations back, and keep the verdicts and their estimates in `cube.screened`. The composites from
   * `changedFrom` on count as new.
   */
  finish(changedFrom: number): ScreenCounts {
    const { cube, from, previous, verdicts } = this;
    this.swap();
    cube.screened = cube.days.map((_, t) => (t < from ? previous[t] : verdicts[t]));
    const counts = { screened: 0, restored: 0 };
    for (let t = from; t < cube.days.length; t++) {
      const { flags } = planeOf(this.clear, t);
      const before = (t < changedFrom ? previous[t]?.pixels : undefined) ?? new Uint32Array();
      const upheld = before.reduce((count, pixel) => count + Number(flags[pixel] === Flag.screened), 0);
      counts.screened += (verdicts[t]?.pixels.length ?? 0) - upheld;
      counts.restored += before.length - upheld;
    }
    return counts;
  }

  /** After `finish`: the values of composite `t`, with estimates in place of its screened observations. */
  filledAt(t: number): Int16Array {
    const { values } = planeOf(this.cube, t);
    if (!this.verdicts[t]) return values;
    const { pixels, estimates } = this.verdicts[t];
    const filled = values.slice();
    for (let at = 0; at < pixels.length; at++) filled[pixels[at]] = estimates[at];
    return filled;
  }

  /** After `finish`: the screened observations of composite `t`, and NODATA elsewhere. */
  screenedAt(t: number): Int16Array {
    const { values } = planeOf(this.cube, t);
    const band = new Int16Array(values.length).fill(NODATA);
    const pixels = this.verdicts[t]?.pixels ?? [];
    for (let at = 0; at < pixels.length; at++) band[pixels[at]] = values[pixels[at]];
    return band;
  }

  /** Exchange the screened cells' values with their estimates. */
  private swap(): void {
    this.verdicts.forEach(
      (verdict, t) => verdict && t >= this.firstEstimate && exchange(planeOf(this.cube, t).values, verdict),
    );
  }
}

function hide(flags: Uint8Array, pixels: Uint32Array): void {
  for (let at = 0; at < pixels.length; at++) flags[pixels[at]] = Flag.screened;
}

function exchange(values: Int16Array, { pixels, estimates }: Screened): void {
  for (let at = 0; at < pixels.length; at++) {
    const value = values[pixels[at]];
    values[pixels[at]] = estimates[at];
    estimates[at] = value;
  }
}

/** A pixel that was screened before keeps its estimate, from which a warm solve starts. */
function withEstimates(pixels: Uint32Array, before: Screened | undefined): Screened | undefined {
  if (pixels.length === 0) return undefined;
  const estimates = new Int16Array(pixels.length).fill(NODATA);
  for (let at = 0, old = 0; before && at < pixels.length; at++) {
    while (old < before.pixels.length && before.pixels[old] < pixels[at]) old++;
    if (before.pixels[old] === pixels[at]) estimates[at] = before.estimates[old];
  }
  return { pixels, estimates };
}
