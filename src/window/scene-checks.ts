/** Checks of a decoded scene against the other scenes of its tile. They look only at sums, never at pixels. */
import { toDay, type IsoDate } from '../raster/calendar.js';
import { SCALE } from '../raster/cube.js';
import type { Scene } from './delivery.js';
import type { SetAside } from './scene-report.js';
import { isComputed } from './scene-source.js';
import { MASK_VALUES, statsFrom, type SceneStats, type ValueSums } from './scene-stats.js';

/** Another scene of the tile, whether stored or in the same delivery. */
export interface Reference extends SceneStats {
  /** Days since 1970. */
  day: number;
}

/** Fewer observations than this can look like anything. */
const MIN_CELLS = 25;
const MIN_MASKED_CELLS = 10;
/** How many scenes nearest in time are compared, and how many of the same season in other years. */
const NEIGHBOURS = 4;
const SEASON_DAYS = 24;
const YEAR_DAYS = 365.25;
/** A scene that is ten times too small has no value beyond this. */
const SMALL = SCALE / 10;
/** The mean of a tile under snow or thick cloud, or of a desert, is below this. */
const BARE = 0.12 * SCALE;
/** How far the means of two scenes of one season may lie apart. */
const LEVEL_TOLERANCE = 0.15 * SCALE;
/** Zones that differ by less than this show noise, not the land's pattern. */
const FLAT = 0.015 * SCALE;
const MIN_CORRELATION = 0.6;

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const inUnits = (value: number): string => String(Number((value / SCALE).toPrecision(2)));

/** Round numbers that are far more common in the scene than all the values around them. */
export function spikesIn({ source }: Scene, sums: ValueSums): number[] {
  if (source.trusted || isComputed(source)) return [];
  return MASK_VALUES.filter((_, at) => sums.exact[at] >= Math.max(MIN_MASKED_CELLS, 3 * sums.close[at]));
}

/**
 * The spikes that fill masked pixels. A file with a nodata value has another way to mask, and its zeros may be snow that
 * was clamped. They count as masked only if they lie among vegetation.
 */
export function maskedValuesIn(scene: Scene, sums: ValueSums): number[] {
  const spikes = spikesIn(scene, sums);
  if (scene.source.layers[0].nodata.length === 0 || !spikes.includes(0)) return spikes;
  const stats = statsFrom(sums);
  const others = stats.count - sums.exact[MASK_VALUES.indexOf(0)];
  const isGreen = others >= MIN_MASKED_CELLS && (stats.mean * stats.count) / others > BARE;
  return spikes.filter((value) => value !== 0 || isGreen);
}

/** Whether the zones rise and fall together. A reference without a pattern cannot disagree. */
function samePattern(scene: SceneStats, reference: SceneStats): boolean {
  const shared = [...scene.zones.keys()].filter((zone) => scene.zones[zone] !== null && reference.zones[zone] !== null);
  const [own, other] = [scene, reference].map(({ zones }) => {
    const centre = mean(shared.map((zone) => zones[zone]!));
    return shared.map((zone) => zones[zone]! - centre);
  });
  const product = (a: number[], b: number[]): number => mean(a.map((value, at) => value * b[at]));
  const [ownSpread, otherSpread] = [own, other].map((values) => Math.sqrt(product(values, values)));
  return otherSpread < FLAT || product(own, other) > MIN_CORRELATION * ownSpread * otherSpread;
}

/**
 * Whether the scene times `factor` looks like the reference in level, spread and pattern. Fire, snow and cloud can
 * lower the level tenfold, but they do not shrink the noise and keep the pattern as well.
 */
function matches(scene: SceneStats, factor: number, reference: SceneStats): boolean {
  const [own, other] = [scene.deviation * factor + FLAT, reference.deviation + FLAT];
  const sameLevel = Math.abs(scene.mean * factor - reference.mean) < Math.min(LEVEL_TOLERANCE, reference.mean / 2);
  return sameLevel && own < 1.5 * other && other < 2 * own && samePattern(scene, reference);
}

/** The references of other days by their distance from `date`, and those of the same season in other years. */
function around(date: IsoDate, references: Reference[]): { nearest: Reference[]; season: Reference[] } {
  const day = toDay(date);
  const distance = (other: Reference): number => Math.abs(other.day - day);
  const usable = references.filter((other) => other.count >= MIN_CELLS && other.day !== day);
  const nearest = usable.sort((a, b) => distance(a) - distance(b));
  const season = nearest.filter((other) => {
    const years = Math.round(distance(other) / YEAR_DAYS);
    return years > 0 && Math.abs(distance(other) - years * YEAR_DAYS) <= SEASON_DAYS;
  });
  return { nearest, season };
}

/** How many times too small the scene's values are, if they are. */
function shortfall(date: IsoDate, scene: SceneStats, references: Reference[]): number | undefined {
  if (scene.count < MIN_CELLS || scene.peak > SMALL) return undefined;
  const { nearest, season } = around(date, references);
  const isGreen = (other: Reference): boolean => other.mean > BARE;
  if (season.filter(isGreen).length < season.length / 2) return undefined;
  const usual = [nearest, season].flatMap((some) => some.filter(isGreen).slice(0, NEIGHBOURS));
  // Nothing real stays within 0.001 of zero. An index from 0 to 1 that was read as times 10000 does.
  if (usual.length > 0 && scene.peak > 0 && scene.peak <= 10) return scene.peak > 1 ? 1000 : SCALE;
  return [10, 100].find((factor) => scene.peak * factor <= SCALE && usual.some((one) => matches(scene, factor, one)));
}

/** Whether the scene is out of range as a whole. Sea or a code for cloud may put much of a sound one out of range. */
function isOutOfRange(date: IsoDate, scene: SceneStats, outOfRange: number, references: Reference[]): boolean {
  if (outOfRange < MIN_CELLS || outOfRange < scene.count / 4) return false;
  if (scene.count === 0) return true;
  const usual = around(date, references).nearest.slice(0, 2 * NEIGHBOURS);
  const most = (test: (other: Reference) => boolean): boolean => usual.filter(test).length > usual.length / 2;
  // Of a scene ten times too large, only the barest pixels stay in range, and they look lush.
  const tooLarge = most((other) => other.mean > 0 && scene.mean > 3 * other.mean && scene.peak > 2 * other.peak);
  return tooLarge || (outOfRange > 9 * scene.count && most((other) => other.count > 4 * scene.count));
}

/** Why a scene must be set aside, or undefined if it is sound. `references` may include the scene itself. */
export function checkScene(scene: Scene, sums: ValueSums, references: Reference[]): SetAside | undefined {
  const { date, label, source } = scene;
  if (source.trusted) return undefined;
  const stats = statsFrom(sums);
  if (isOutOfRange(date, stats, sums.outOfRange, references)) {
    const share = Math.floor((100 * sums.outOfRange) / (sums.outOfRange + stats.count));
    const advice = 'Give its --scale and --offset, or --nodata if they are a code.';
    return {
      date,
      label,
      cause: 'out-of-range',
      reason: `${label} has ${share} % of its values out of range. ${advice}`,
    };
  }
  const factor = isComputed(source) ? undefined : shortfall(date, stats, references);
  if (!factor) return undefined;
  const cause = `${label} looks ${factor} times too small for its tile: its mean is ${inUnits(stats.mean)}.`;
  const scale = Number((source.layers[0].scale * factor).toPrecision(6));
  // A --scale above 1 is taken as a divisor, so no flag multiplies by that much.
  const remedy = scale <= 1 ? `Run it alone with --scale ${scale}` : 'Correct the file';
  const advice = `${remedy}, or give --trust-values if it is right.`;
  return { date, label, cause: 'too-small', reason: `${cause} ${advice}` };
}
