import type { Cube } from '../../raster/cube.js';

type Timeline = Pick<Cube, 'days' | 'perYear'>;

/** Enough to learn the seasons from, and short enough to follow a change of land use. */
const YEARS = 6;
/** A short stretch, such as a live update's, learns from this many years. Learning is most of its cost. */
const MIN_YEARS = 4;
const YEAR_DAYS = 365.2425;
const STEP_DAYS = 16;
/** Irregular dates are sorted into this many seasons. */
const SEASONS = 23;
/** How many composites beside a stretch are judged with it, so that its ends have neighbours. */
export const CONTEXT = { before: 4, after: 8 };
/** The envelope bridges dips of up to twice this many days, or composites if that is less. */
const REACH = { days: 50, composites: 8 };

/** Composites `from` up to `to` get their verdicts by judging `judged` up to `end`, and learning from `start` up to `end`. */
export interface Stretch {
  start: number;
  judged: number;
  from: number;
  to: number;
  end: number;
}

/** Cut the composites from `from` on into equal stretches of about six years. */
export function stretchesOf({ days }: Timeline, from: number): Stretch[] {
  if (from >= days.length) return [];
  const newest = days[days.length - 1];
  // Sparse scenes need as many dates as six years of 16-day composites have.
  const size = Math.max(YEARS * SEASONS, days.filter((day) => newest - day < YEARS * 365).length);
  const least = Math.round((size * MIN_YEARS) / YEARS);
  const count = Math.max(1, Math.round((days.length - from) / size));
  const edge = (at: number): number => from + Math.round((at * (days.length - from)) / count);
  return Array.from({ length: count }, (_, at) => {
    const [judged, end] = [Math.max(0, edge(at) - CONTEXT.before), Math.min(days.length, edge(at + 1) + CONTEXT.after)];
    return { start: Math.min(judged, Math.max(0, end - least)), judged, from: edge(at), to: edge(at + 1), end };
  });
}

export const seasonCount = ({ perYear }: Timeline): number => Math.max(SEASONS, perYear);

/** Describe each composite as kernels/assembly/screen/timeline.ts reads it. A calendar starts in `firstSeason`. */
export function writeTimeline({ days, perYear }: Timeline, firstSeason: number, target: Int32Array): void {
  const isNear = (a: number, b: number): boolean => b - a <= REACH.composites && days[b] - days[a] <= REACH.days;
  for (let t = 0, first = 0, last = 0; t < days.length; t++) {
    while (!isNear(first, t)) first++;
    while (last + 1 < days.length && isNear(t, last + 1)) last++;
    target[4 * t] =
      perYear >= SEASONS
        ? (firstSeason + t) % perYear
        : Math.floor(SEASONS * (((days[t] - days[0] + STEP_DAYS / 2) / YEAR_DAYS) % 1));
    target[4 * t + 1] = first;
    target[4 * t + 2] = last;
    target[4 * t + 3] = t > 0 ? Math.min(STEP_DAYS, days[t] - days[t - 1]) : 0;
  }
}
