import { possibleWater } from '../methods/plane-scans.js';
import { Flag, isObserved, NODATA, SCALE, type Cube } from '../raster/cube.js';

/**
 * A run of positive observations shows land once they sum to this. Each counts for half of it at most, so that it takes
 * two of a crop or five of a desert, and a stray high value on a lake is not enough.
 */
const LAND_SUM = 0.4 * SCALE;
/** Water stands if it lasts this long: a year, less the composites at its ends. Floods and snow are gone sooner. */
const STANDING_DAYS = 330;
/** Water's mean is below bare soil's. A field that is seen only a few times, mostly flooded, is not. */
const BARE_SOIL = 0.1 * SCALE;
/** Ice fields give a few negative values among many flagged as snow. A lake that freezes has fewer than this to one. */
const SNOW_PER_NEGATIVE = 2;

/** The bands that describe a cell's value, and the flag that says where it came from. */
type Estimates = Record<'filled' | 'smoothed' | 'uncertainty' | 'screened' | 'flag', Int16Array>;

/** One pixel's time under water: composites `first` to `last`, inclusive. */
interface Spell {
  pixel: number;
  first: number;
  last: number;
}

export interface StandingWater {
  /** The pixels that are under standing water in composite `t`. */
  at(t: number): number[];
  /** The bands of composite `t` with its water flagged and left empty. The given arrays are not changed. */
  emptied<Bands extends Estimates>(t: number, bands: Bands): Bands;
}

/**
 * Find standing water in composite `from` and later ones: about a year or more in which a pixel never shows land, and
 * most of its observations are negative. The cube is only read, so a lake that dries is land again with all its history.
 */
export function standingWater(cube: Cube, from: number): StandingWater {
  const spells: Spell[] = [];
  // Reading a cube pixel by pixel is slow, so first rule out most pixels a composite at a time.
  for (const pixel of possibleWater(cube, from, LAND_SUM)) findSpells(cube, pixel, from, spells);
  const at = (t: number): number[] =>
    spells.filter(({ first, last }) => first <= t && t <= last).map(({ pixel }) => pixel);
  return {
    at,
    emptied(t, bands) {
      const pixels = at(t);
      if (pixels.length === 0) return bands;
      const overwritten = (band: Int16Array, value: number): Int16Array => {
        const copy = band.slice();
        for (const pixel of pixels) copy[pixel] = value;
        return copy;
      };
      return {
        ...bands,
        filled: overwritten(bands.filled, NODATA),
        smoothed: overwritten(bands.smoothed, NODATA),
        uncertainty: overwritten(bands.uncertainty, NODATA),
        screened: overwritten(bands.screened, NODATA),
        flag: overwritten(bands.flag, Flag.water),
      };
    },
  };
}

/**
 * Cut a pixel's series at each run that shows land, and add the parts between that are water. It goes backwards, so
 * that a live update of a land pixel reads only the last few composites.
 */
function findSpells(cube: Cube, pixel: number, from: number, spells: Spell[]): void {
  const { days, values, flags } = cube;
  const cells = cube.width * cube.height;
  const { marginal } = Flag;
  // The part being read ends at `end`, and the run of positive observations being read ends at `runEnd`.
  let end = days.length - 1;
  let runEnd = end;
  let runSum = 0;
  for (let t = end, cell = t * cells + pixel; t >= 0 && end >= from; t--, cell -= cells) {
    if (flags[cell] > marginal) continue;
    if (values[cell] <= 0) {
      runSum = 0;
      continue;
    }
    if (runSum === 0) runEnd = t;
    runSum += Math.min(LAND_SUM / 2, values[cell]);
    if (runSum < LAND_SUM) continue;
    if (runEnd < end) addIfWater(cube, { pixel, first: runEnd + 1, last: end }, spells);
    end = t - 1;
  }
  if (end >= from) addIfWater(cube, { pixel, first: 0, last: end }, spells);
}

function addIfWater({ width, height, days, values, flags }: Cube, part: Spell, spells: Spell[]): void {
  if (days[part.last] - days[part.first] < STANDING_DAYS) return;
  const negatives: number[] = [];
  let [observed, sum, snowy] = [0, 0, 0];
  for (let t = part.first; t <= part.last; t++) {
    const cell = t * width * height + part.pixel;
    if (flags[cell] === Flag.snow) snowy++;
    if (!isObserved(flags[cell])) continue;
    observed++;
    sum += values[cell];
    if (values[cell] < 0) negatives.push(t);
  }
  if (2 * negatives.length <= observed || sum >= BARE_SOIL * observed) return;
  if (SNOW_PER_NEGATIVE * negatives.length < snowy) return;

  // Where land was seen, the water must be seen to last: a long gap beside one flooded date is no lake.
  const [startsWindow, endsWindow] = [part.first === 0, part.last === days.length - 1];
  const [earliest, latest] = [negatives[0], negatives[negatives.length - 1]];
  if (!(startsWindow && endsWindow) && days[latest] - days[earliest] < STANDING_DAYS) return;
  spells.push({ pixel: part.pixel, first: startsWindow ? 0 : earliest, last: endsWindow ? part.last : latest });
}
