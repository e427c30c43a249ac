import { SCALE } from '../raster/cube.js';

/** A tile is divided into this many zones across, and as many down. */
export const ZONES_ACROSS = 4;

/** Index values, times 10000, that programs write into masked pixels without tagging them as "no data". */
export const MASK_VALUES = [0, -1, -99, -999, -SCALE];

/** Sums over a scene's observations. They are whole numbers, so the sums of its parts add up exactly. */
export interface ValueSums {
  /** The count and the sum of the values in each zone, row by row. */
  zoneCounts: number[];
  zoneSums: number[];
  squares: number;
  /** The largest absolute value. */
  peak: number;
  /** For each of `MASK_VALUES`, how many values are exactly it, and how many others are close to it. */
  exact: number[];
  close: number[];
  outOfRange: number;
}

/** A summary of a scene's observations, in index units times 10000. Later scenes are compared with it. */
export interface SceneStats {
  count: number;
  mean: number;
  deviation: number;
  /** The largest absolute value. */
  peak: number;
  /** The mean of each zone, row by row, or null where nothing was observed. */
  zones: (number | null)[];
}

export function emptySums(): ValueSums {
  const zeros = (length: number): number[] => new Array<number>(length).fill(0);
  const [zones, masks] = [ZONES_ACROSS ** 2, MASK_VALUES.length];
  const counts = { zoneCounts: zeros(zones), zoneSums: zeros(zones), exact: zeros(masks), close: zeros(masks) };
  return { ...counts, squares: 0, peak: 0, outOfRange: 0 };
}

export function addSums(target: ValueSums, part: ValueSums): void {
  for (const name of ['zoneCounts', 'zoneSums', 'exact', 'close'] as const) {
    part[name].forEach((value, at) => (target[name][at] += value));
  }
  target.squares += part.squares;
  target.peak = Math.max(target.peak, part.peak);
  target.outOfRange += part.outOfRange;
}

export function statsFrom({ zoneCounts, zoneSums, squares, peak }: ValueSums): SceneStats {
  const [count, sum] = [zoneCounts, zoneSums].map((values) => values.reduce((total, value) => total + value));
  const mean = count && sum / count;
  const variance = count && Math.max(0, squares / count - mean ** 2);
  const zones = zoneCounts.map((own, zone) => (own > 0 ? Math.round(zoneSums[zone] / own) : null));
  return { count, mean: Math.round(mean), deviation: Math.round(Math.sqrt(variance)), peak, zones };
}
