const YEAR_DAYS = 365.2425;
const SEASON_DAYS = 5;
const SEASONS = 73;
/** The width in days of the level's smoothing kernel is this times n^(-1/5), for n composites. */
const MAX_DAYS = 60;
/** A pixel's own part is noisier than the patch's level, so its kernel is wider. */
const PIXEL_WIDENING = 1.2;
/** A faint, long tail gives a mean to seasons in which nothing was ever seen. */
const TAIL = { weight: 1e-3, days: 40 };

/** The 5-day seasons that contain a composite. They are numbered as met, going back from the newest composite. */
export interface Seasons {
  count: number;
  /** Each composite's season. */
  of: number[];
  /** count x count weights for averaging the level of a patch, and a pixel's own part. */
  levelKernel: number[];
  pixelKernel: number[];
}

function seasonOfYear(day: number): number {
  const year = new Date(day * 86_400_000).getUTCFullYear();
  return Math.min(SEASONS - 1, Math.floor((day - Date.UTC(year, 0, 1) / 86_400_000) / SEASON_DAYS));
}

export function seasonsOf(days: readonly number[]): Seasons {
  const inYear = days.map(seasonOfYear);
  const held = [...new Set(inYear.toReversed())];
  const kernel = (width: number): number[] => {
    const weights = Array.from({ length: SEASONS }, (_, steps) => {
      const apart = Math.min(steps * SEASON_DAYS, YEAR_DAYS - steps * SEASON_DAYS);
      return Math.exp(-0.5 * (apart / width) ** 2) + TAIL.weight * Math.exp(-apart / TAIL.days);
    });
    return held.flatMap((a) => held.map((b) => weights[Math.abs(a - b)]));
  };
  const width = MAX_DAYS * days.length ** -0.2;
  return {
    count: held.length,
    of: inYear.map((season) => held.indexOf(season)),
    levelKernel: kernel(width),
    pixelKernel: kernel(PIXEL_WIDENING * width),
  };
}
