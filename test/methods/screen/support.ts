import { datesBetween, toDay } from '../../../src/raster/calendar.js';
import { Flag, NODATA, SCALE } from '../../../src/raster/cube.js';
import { hashToUnit } from '../../../src/util/random.js';

export const daysOf = (calendar, years) => datesBetween(calendar, '2011-01-01', `${2010 + years}-12-31`).map(toDay);

/** The part of the year that has passed, from 0 to 1. */
export const phaseOf = (day) => ((day - toDay('2011-01-01')) / 365.25 + 0.005) % 1;
export const forest = (day) => 0.75 + 0.05 * Math.cos(2 * Math.PI * phaseOf(day));

/**
 * A simulated cube with noise of up to 0.02 either way. `valueOf(day, t, pixel)` gives the index, or `{ flag }` for a
 * gap.
 */
export function cubeOf(valueOf, { width = 8, height = 8, days = daysOf('terra', 6), perYear = 23 } = {}) {
  const cells = width * height;
  const [values, flags] = [new Int16Array(days.length * cells), new Uint8Array(days.length * cells)];
  for (let cell = 0; cell < values.length; cell++) {
    const t = Math.floor(cell / cells);
    const value = valueOf(days[t], t, cell % cells);
    flags[cell] = value.flag ?? Flag.good;
    values[cell] = value.flag ? NODATA : SCALE * (value + 0.04 * (hashToUnit(1, cell, 2) - 0.5));
  }
  return { width, height, days, perYear, values, flags };
}

/** The cells whose flag is 7. */
export const screenedCells = ({ flags }) => [...flags.keys()].filter((cell) => flags[cell] === Flag.screened);
