import { fromDay, toDay } from '../raster/calendar.js';
import { Flag, planeOf, sliceOf, type Cube } from '../raster/cube.js';
import { bytesOf } from '../util/bytes.js';
import { countObservations } from './plane-scans.js';

/** What was learnt from settled years, by name. It is never stored, since the same composites teach the same bytes. */
export type Lessons = Record<string, Uint8Array>;

/** A shorter window needs its newest composites too. */
const MIN_YEARS = 4;
/** A pixel with fewer observations than this in the last MIN_YEARS is rarely seen. */
const ENOUGH = 40;

/**
 * Whole years of final composites that end with a half-year: composites `start` up to `end` of a window. They stay the
 * same for half a year of live updates, so what one update learns of the seasons serves the next ones too.
 */
export class SettledYears {
  /** Those recalled so far, to hand to the next update of the same window. */
  readonly lessons: Lessons = {};

  private constructor(
    readonly start: number,
    readonly end: number,
    private readonly label: string,
    private readonly held: Lessons,
  ) {}

  /**
   * Those before composite `from`, the first that is not final. Undefined if they cannot stand for the window: if they
   * are few, the dates are irregular, or they say too little about the pixels.
   */
  static before(cube: Cube, from: number, held: Lessons = {}): SettledYears | undefined {
    const { days, perYear } = cube;
    if (perYear === 0 || from >= days.length) return undefined;
    const date = fromDay(days[from]);
    const halfYear = toDay(`${date.slice(0, 4)}-${date.slice(5) < '07' ? '01' : '07'}-01`);
    const end = days.findIndex((day) => day >= halfYear);
    if (end < MIN_YEARS * perYear) return undefined;
    const settled = new SettledYears(end % perYear, end, `${days[end % perYear]} to ${days[end]}`, held);
    return settled.sayEnough(cube) ? settled : undefined;
  }

  /** Their part of a window, sharing that memory. */
  of(cube: Cube): Cube {
    return sliceOf(cube, this.start, this.end);
  }

  /** The same for the last MIN_YEARS of them. */
  lastOf(cube: Cube): Cube {
    return sliceOf(cube, this.startOfLast(cube), this.end);
  }

  startOfLast({ perYear }: Cube): number {
    return this.end - MIN_YEARS * perYear;
  }

  /** The bytes that `learn` gives for these years. It is called only if they are not held, and must read nothing else. */
  recall(name: string, learn: () => Uint8Array): Uint8Array {
    const key = `${name}, ${this.label}`;
    return (this.lessons[key] ??= this.held[key] ?? learn());
  }

  /** Most pixels that were seen at all must be seen often, and a rarely seen one no more often outside these years. */
  private sayEnough(cube: Cube): boolean {
    const lesson = this.recall('rarely seen', () => bytesOf(rarelySeen(this.lastOf(cube))));
    const pairs = new Int32Array(lesson.buffer, lesson.byteOffset, lesson.length / 4).slice();
    const rare = pairs.reduce((count, own, at) => count + Number(at % 2 === 1 && own > 0), 0);
    if (rare > cube.width * cube.height - pairs.length / 2) return false;
    for (let t = 0; t < cube.days.length; t++) {
      if ((t < this.start || t >= this.end) && !takeOff(planeOf(cube, t).flags, pairs)) return false;
    }
    return true;
  }
}

/** Each pixel with fewer than ENOUGH observations that were not screened, followed by their number. */
function rarelySeen(cube: Cube): Int32Array {
  const pairs: number[] = [];
  countObservations(cube).forEach((count, pixel) => count < ENOUGH && pairs.push(pixel, count));
  return Int32Array.from(pairs);
}

/** Take one off the number of each pixel that is observed here. Returns false if one falls below 0. */
function takeOff(flags: Uint8Array, pairs: Int32Array): boolean {
  const { marginal } = Flag;
  for (let at = 0; at < pairs.length; at += 2) if (flags[pairs[at]] <= marginal && --pairs[at + 1] < 0) return false;
  return true;
}
