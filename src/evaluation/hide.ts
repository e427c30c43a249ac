import { Flag, isGap, isObserved, NODATA, type Cube } from '../raster/cube.js';
import type { Random } from '../util/random.js';
import { simulateSky } from './sky.js';

/** The cube that the methods are given, and the true values that they should recover. */
export interface Problem {
  cube: Cube;
  /** NODATA at the cells that are not scored. */
  truth: Int16Array;
}

/** In a cloudy scene, borrowed clouds would hide most of what is left. They are thinned to about this share of it. */
const MAX_CLOUDED = 0.25;
/** Thinning keeps or drops this many composites together, so that runs of cloudy dates stay whole. */
const SPELL = 6;
/** A long gap comes once in this many composites, or once in four times its length if that is more. */
const GAP_PERIOD = 23;
/** How much of the newest images the live protocol hides. */
const LIVE_PERCENT = 25;
/** The share of the index that a missed cloud leaves. */
const KEPT = { thinnest: 0.8, thickest: 0.1 };

/** Mark as cloud the observations that `covers` selects. Only good ones are scored: marginal ones are unreliable. */
function hide(original: Cube, covers: (cell: number) => boolean): Problem {
  const [values, flags] = [original.values.slice(), original.flags.slice()];
  const truth = new Int16Array(values.length).fill(NODATA);
  for (let cell = 0; cell < flags.length; cell++) {
    if (!isObserved(flags[cell]) || !covers(cell)) continue;
    if (flags[cell] === Flag.good) truth[cell] = values[cell];
    values[cell] = NODATA;
    flags[cell] = Flag.cloud;
  }
  return { cube: { ...original, values, flags }, truth };
}

export function hideAtRandom(cube: Cube, random: Random, percent: number): Problem {
  return hide(cube, () => random.uniform() < percent / 100);
}

/** Hide whole images, `length` in a row. The first and last images stay, and no two gaps touch. */
export function hideRuns(cube: Cube, random: Random, length: number): Problem {
  const count = cube.days.length;
  const gaps = count < length + 2 ? 0 : Math.max(1, Math.floor(count / Math.max(GAP_PERIOD, 4 * length)));
  const period = Math.floor(count / gaps);
  const hidden = new Uint8Array(count);
  for (let gap = 0; gap < gaps; gap++) {
    const start = gap * period + 1 + random.below(period - length - 1);
    hidden.fill(1, start, start + length);
  }
  return hide(cube, (cell) => hidden[Math.floor(cell / (cube.width * cube.height))] === 1);
}

/**
 * Copy the sample area's own gaps onto other dates. Gaps are seasonal, so they go to the same season of another year,
 * if the series has one.
 */
export function hideUnderClouds(cube: Cube, random: Random): Problem {
  const { flags, perYear, days } = cube;
  const pixels = cube.width * cube.height;
  const years = perYear > 0 ? Math.floor(days.length / perYear) : 0;
  const [unit, units] = years >= 2 ? [perYear, years] : [1, days.length];
  const lag = unit * Math.ceil(units * (0.25 + 0.25 * random.uniform()));
  const isCovered = (cell: number): boolean => isGap(flags[(cell + lag * pixels) % (unit * units * pixels)]);

  let [observed, covered] = [0, 0];
  for (let cell = 0; cell < flags.length; cell++) {
    if (!isObserved(flags[cell])) continue;
    observed++;
    if (isCovered(cell)) covered++;
  }
  const spells = Array.from({ length: Math.ceil(days.length / SPELL) }, (_, spell) => spell);
  // Evenly spread from a random start, so that even a short series keeps its share.
  const [share, phase] = [Math.min(1, (MAX_CLOUDED * observed) / covered), random.uniform()];
  const kept = spells.map((spell) => (phase + spell * share) % 1 < share);
  return hide(cube, (cell) => isCovered(cell) && kept[Math.floor(cell / pixels / SPELL)]);
}

/** Hide the last `count` images under simulated clouds. At least the first half of the series stays as history. */
export function hideNewest(cube: Cube, random: Random, count: number): Problem {
  const pixels = cube.width * cube.height;
  const first = Math.max(cube.days.length - count, Math.ceil(cube.days.length / 2));
  const skies = cube.days.map((_, t) => (t < first ? undefined : simulateSky(cube, random, LIVE_PERCENT)));
  return hide(cube, (cell) => (skies[Math.floor(cell / pixels)]?.[cell % pixels] ?? 0) > 0);
}

/**
 * Lower `percent` of the observations with simulated clouds, and leave their flags as they are. Every good observation
 * is scored, so that harm to the clear ones counts too.
 */
export function addMissedClouds(cube: Cube, random: Random, percent: number): Problem {
  const values = cube.values.slice();
  cube.days.forEach((_, t) => {
    simulateSky(cube, random, percent).forEach((thickness, pixel, { length }) => {
      const cell = t * length + pixel;
      if (thickness === 0 || !isObserved(cube.flags[cell]) || values[cell] <= 0) return;
      values[cell] = Math.round(values[cell] * (KEPT.thinnest + thickness * (KEPT.thickest - KEPT.thinnest)));
    });
  });
  const isSeries = cube.days.length > 1;
  const truth = cube.values.map((value, cell) => (isSeries && cube.flags[cell] === Flag.good ? value : NODATA));
  return { cube: { ...cube, values }, truth };
}
