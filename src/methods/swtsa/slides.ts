import type { SwtsaOptions } from './options.js';

const MAX_MEDIAN_INTERVAL_DAYS = 32;

/** One position of the window: the composite it starts at, and those it fills, `first` up to `end`. */
export interface Slide {
  start: number;
  first: number;
  end: number;
}

/** The positions that between them fill composites `from` up to `count`, each once. */
export function slidesOver(from: number, count: number, { window, lookAhead }: SwtsaOptions): Slide[] {
  const [step, ahead] = lookAhead ? [Math.ceil(window / 3), Math.floor(window / 3)] : [1, 0];
  const slides: Slide[] = [];
  for (let first = from; first < count; first = slides[slides.length - 1].end) {
    const past = Math.min(count, Math.max(window, first + step + ahead));
    slides.push({ start: Math.max(0, past - window), first, end: past === count ? count : past - ahead });
  }
  return slides;
}

/**
 * The dates that the kernel uses to weigh nearby composites. A sparse series, such as one image a year, is compressed
 * in time until its median interval is a month. Otherwise no image would be near enough to inform another.
 */
export function pacedDays(days: readonly number[]): number[] {
  const intervals = days.slice(1).map((day, t) => day - days[t]);
  const median = intervals.sort((a, b) => a - b)[intervals.length >> 1] ?? 0;
  return days.map((day) => (day - days[0]) / Math.max(1, median / MAX_MEDIAN_INTERVAL_DAYS));
}
