// PromQL that is right for any number of instances in a consumer group.
import { DAYS } from './panels.js';

export const OPERATIONS = 'verdure-operations';
export const VEGETATION = 'verdure-vegetation';
export const ZONES = 'verdure-zones';

export const series = (name, ...matchers) => `verdure_${name}{${['job="$job"', ...matchers].join(', ')}}`;
const ofTiles = (name, ...matchers) => series(`tile_${name}`, 'tile=~"$tile"', ...matchers);

export const sum = (expr, by) => `sum${by ? ` by (${by}) ` : ''}(${expr})`;
export const rate = (name, by, ...matchers) => sum(`rate(${series(name, ...matchers)}[$__rate_interval])`, by);
export const perMinute = (...given) => `60 * ${rate(...given)}`;
/** A counter's increase over the dashboard's whole time range. */
export const count = (name, ...matchers) => `round(sum(increase(${series(name, ...matchers)}[$__range])))`;
/** A ratio that has no value, rather than NaN, when the denominator is zero. */
export const ratio = (part, whole) => `${part} / (${whole} > 0)`;

/**
 * A tile metric that comes from the store. Every instance reports it, so take the maximum: a sum would count it
 * repeatedly.
 */
export const stored = (name, by, ...matchers) => `max by (${by}) (${ofTiles(name, ...matchers)})`;

/** A metric of a tile's last update. Several instances may have updated the tile, so use the one that did so last. */
export function lastUpdate(name, by = 'tile') {
  const latest = `topk by (tile) (1, ${ofTiles('last_update_timestamp_seconds')})`;
  return `max by (${by}) (${ofTiles(name)} and on (tile, instance) ${latest})`;
}

/** MODIS composites arrive 20 to 40 days after their date, so the age turns orange at 45 days and red at 60. */
export const AGE = {
  query: `min by (tile) (${ofTiles('newest_composite_age_seconds')}) / 86400`,
  unit: DAYS,
  levels: ['green', [45, 'orange'], [60, 'red']],
};
