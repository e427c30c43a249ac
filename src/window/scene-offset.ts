/**
 * Sentinel-2's reflectances are stored 0.1 higher from processing baseline 04.00. Some providers remove that offset
 * again, some only from some scenes, and older scenes gain it when they are reprocessed. So it is settled by scene.
 */
import { toDay, type IsoDate } from '../raster/calendar.js';

export const SENTINEL_OFFSET = -0.1;
/** Every scene sensed since this day was processed with the offset. */
export const OFFSET_FROM = '2022-01-25';

/** What is known of one scene's offset, from that scene alone. */
export interface OffsetEvidence {
  /** Whether it has the offset according to its tags or its name. Absent if they do not say. */
  named?: boolean;
  /** Whether it has the offset according to its pixels. Absent if they do not show it. */
  seen?: boolean;
  /** The median red and near-infrared of its clear pixels, times 10000, with no offset applied. */
  levels?: [red: number, nir: number];
}

export interface DatedEvidence extends OffsetEvidence {
  date: IsoDate;
}

export interface SettledOffset {
  has: boolean;
  /** False if nothing showed it, so that it is only the default. */
  known: boolean;
}

/** With its date in days since 1970, since scenes are compared pair by pair. */
type Timed = DatedEvidence & { day: number };

const STORED_OFFSET = 1000;
/** Scenes this close in time are expected to look alike. */
const NEAR_DAYS = 45;
const VOTERS = 5;

const daysApart = (a: Timed, b: Timed): number => Math.abs(a.day - b.day);
const sameEra = (a: Timed, b: Timed): boolean => a.date < OFFSET_FROM === b.date < OFFSET_FROM;
const byDistance = (scene: Timed, others: Timed[]): Timed[] =>
  others.toSorted((a, b) => daysApart(a, scene) - daysApart(b, scene));

/**
 * What the pixels show, once they are compared with nearby scenes. Dark pixels prove that there is no offset. Bright
 * red only suggests one, since haze and ripening brighten it too; but unlike the offset, they add little near-infrared.
 */
function shownBy(scene: Timed, all: Timed[]): boolean | undefined {
  if (!scene.seen || scene.named) return scene.seen;
  if (scene.named === false) return undefined;
  const without = all.filter((other) => other.seen === false && sameEra(other, scene));
  const [nearest] = byDistance(scene, without);
  if (!nearest || daysApart(nearest, scene) > NEAR_DAYS) return true;
  return scene.levels![1] - nearest.levels![1] > STORED_OFFSET / 2 || undefined;
}

/** Whether both bands stepped up by the offset on the day that it came. This settles land without vegetation. */
function steppedUp(all: Timed[]): boolean {
  const measured = all.filter(({ levels }) => levels).sort((a, b) => a.day - b.day);
  const first = measured.findIndex(({ date }) => date >= OFFSET_FROM);
  if (first < 1) return false;
  const [before, after] = [measured[first - 1].levels!, measured[first].levels!];
  return after.every((level, band) => Math.abs(level - before[band] - STORED_OFFSET) < STORED_OFFSET / 3);
}

/**
 * Settle the offset of each of `scenes`: by its own pixels, else as most of the nearest scenes from the same source,
 * else by its name. `history` has the tile's other scenes.
 */
export function settleOffsets(scenes: DatedEvidence[], history: DatedEvidence[] = []): SettledOffset[] {
  const all = [...scenes, ...history].map((scene) => ({ ...scene, day: toDay(scene.date) }));
  const shown = new Map(all.map((scene) => [scene, shownBy(scene, all)]));
  const decided = all.filter((scene) => shown.get(scene) !== undefined);
  const stepped = steppedUp(all);
  return all.slice(0, scenes.length).map((scene) => {
    const own = shown.get(scene);
    if (own !== undefined) return { has: own, known: true };
    const alike = decided.filter((other) => other.named === scene.named && sameEra(other, scene));
    const votes = byDistance(scene, alike)
      .slice(0, VOTERS)
      .map((other) => shown.get(other)!);
    const lead = 2 * votes.filter(Boolean).length - votes.length;
    if (votes.length > 0) return { has: lead === 0 ? votes[0] : lead > 0, known: true };
    if (scene.named !== undefined) return { has: scene.named, known: true };
    // If the provider left the offset in older scenes, it left it in newer ones too.
    const has =
      scene.date >= OFFSET_FROM && (stepped || (decided.length > 0 && decided.every((one) => shown.get(one))));
    return { has, known: has || stepped };
  });
}
