import { SCALE } from '../raster/cube.js';

/** The default is far finer than a fill's error, and the state stores each such estimate in four bits less. */
export const ROUNDING = { default: 0.0016, min: 0.0001, max: 0.01, help: 'estimates are multiples of this' } as const;

/** The option in stored units. */
export const storedStep = (rounding: number): number => Math.round(rounding * SCALE);
