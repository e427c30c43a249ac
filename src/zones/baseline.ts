/** Which images a date is compared with. */
import { VerdureError } from '../errors.js';
import { dayOfYear, fromDay, perYear, toDay, yearOf, type Calendar, type IsoDate } from '../raster/calendar.js';
import { groupBy } from '../util/collections.js';
import { publishedIn, type Manifest } from '../window/manifest.js';
import { digestOf } from './names.js';
import type { Years } from './types.js';

/** With fewer years, a new value would fall outside their range more than a third of the time. */
export const MIN_BASELINE_YEARS = 5;
/** By this age a composite has had its usual revisions. */
const SETTLED_DAYS = 120;

export interface Image {
  date: IsoDate;
  /** The update that wrote it. */
  update: string;
}

/** The images of one time of year. */
export interface Season {
  images: Image[];
  /** Those in the baseline years. Empty when they are too few. */
  baseline: Image[];
  years: number;
  /** Changes when `baseline` does. */
  digest: string;
  /** Whether no image of `baseline` is due to be revised. */
  isSettled: boolean;
}

/** Read `2003-2017`. */
export function parseYears(text: string, label = '--baseline'): Years {
  const [from, to] = (/^(\d{4})(?:\s*[-–]\s*(\d{4}))?$/.exec(text.trim()) ?? []).slice(1);
  if (from && from <= (to ?? from)) return [Number(from), Number(to ?? from)];
  throw new VerdureError(
    'USAGE',
    `${label} ${JSON.stringify(text.slice(0, 40))} is not a span of years. Give the first and the last, such as 2003-2017.`,
  );
}

/**
 * From the first year to the last that is over and settled. A moved baseline changes every figure, so past ten years it
 * moves only every fifth year. A record too short for that is its own baseline.
 */
export function defaultBaseline(first: IsoDate, newest: IsoDate): Years {
  const [from, settled] = [yearOf(first), yearOf(fromDay(toDay(newest) - SETTLED_DAYS)) - 1];
  const wholeYears = settled - from + (first.slice(5) <= '01-16' ? 1 : 0);
  if (wholeYears < MIN_BASELINE_YEARS) return [from, yearOf(newest)];
  return [from, Math.min(settled, Math.max(from + 9, settled - (settled % 5)))];
}

/** Without a calendar, a season is a dekad where all dates start one, and otherwise half a month. */
function seasonRule(calendar: Calendar, dates: IsoDate[]): (date: IsoDate) => number | string {
  if (calendar !== 'irregular') return (date) => Math.floor((dayOfYear(date) - 1) / (368 / perYear(calendar)));
  if (dates.every((date) => /[012]1$/.test(date))) return (date) => date.slice(5);
  return (date) => `${date.slice(5, 7)}${date.slice(8) > '15' ? 'b' : 'a'}`;
}

/** `manifest` must have published something. */
export function seasonsOf(manifest: Manifest, stated?: Years): { baseline: Years; seasons: Season[] } {
  const all = publishedIn(manifest).map(({ date, published }): Image => ({ date, update: published.current }));
  const newest = all.at(-1)!.date;
  const [from, to] = stated ?? defaultBaseline(all[0].date, newest);
  const seasonOf = seasonRule(
    manifest.calendar,
    all.map(({ date }) => date),
  );
  const seasons = [...groupBy(all, ({ date }) => seasonOf(date)).values()].map((images) => {
    const within = images.filter(({ date }) => yearOf(date) >= from && yearOf(date) <= to);
    const years = new Set(within.map(({ date }) => yearOf(date))).size;
    const baseline = years >= MIN_BASELINE_YEARS ? within : [];
    const isSettled = baseline.every(({ date }) => toDay(newest) - toDay(date) >= SETTLED_DAYS);
    return { images, baseline, years, digest: digestOf(baseline), isSettled };
  });
  return { baseline: [from, to], seasons };
}
