import { toDay } from '../raster/calendar.js';
import type { Entry } from './alert-state.js';
import { AlertClass, type Component } from './events.js';
import type { Block, Group } from './groups.js';
import { paint } from './shape.js';

/** The groups that form one alert now, and the existing alert that they continue, if any. */
export interface AlertMatch {
  groups: Group[];
  entry?: Entry;
}

export interface Lineage {
  matches: AlertMatch[];
  /** Alerts whose pixels all went to another, each with the match that took them. */
  merged: Map<Entry, AlertMatch>;
}

const isConfirmed = ({ alert }: Entry): boolean => alert.status === 'confirmed';
const CLASS_ORDER: number[] = [AlertClass.confirmed, AlertClass.alerted, AlertClass.past];

/**
 * Match each group to the `open` alert that it continues, by the pixels they share.
 * When alerts have grown together, a confirmed one keeps its id before a provisional one, then the larger.
 * When an alert has split, a confirmed one keeps all its groups. A provisional one continues in only one: a confirmed
 * group if there is one, then the largest.
 * A provisional group continues a confirmed alert only if no confirmed group does, it began before that alert was
 * confirmed, and that was from day `revisedFrom` on. It is then the same event, with its evidence revised.
 */
export function lineageOf(groups: readonly Group[], open: readonly Entry[], revisedFrom: number): Lineage {
  const byPriority = open.toSorted((a, b) => +isConfirmed(b) - +isConfirmed(a) || b.alert.pixels - a.alert.pixels);
  const touched = overlaps(groups, byPriority, revisedFrom);
  const matchOf = new Map<Entry, AlertMatch>();
  const merged = new Map<Entry, AlertMatch>();
  const matches: AlertMatch[] = [];
  const ranked = groups
    .filter(({ core }) => !core)
    .sort((a, b) => CLASS_ORDER.indexOf(a.alertClass) - CLASS_ORDER.indexOf(b.alertClass) || b.pixels - a.pixels);
  for (const group of ranked) {
    const previous = [...(touched.get(group) ?? [])].sort((a, b) => a - b).map((rank) => byPriority[rank]);
    const mayShare = group.alertClass === AlertClass.confirmed;
    const entry = previous.find((earlier) => (mayShare && isConfirmed(earlier)) || !matchOf.has(earlier));
    let match = entry && matchOf.get(entry);
    if (!match) matches.push((match = { groups: [], entry }));
    match.groups.push(group);
    if (entry) matchOf.set(entry, match);
    for (const earlier of previous) if (!merged.has(earlier)) merged.set(earlier, match);
  }
  for (const entry of matchOf.keys()) merged.delete(entry);
  return { matches, merged };
}

/** For each group, the indices in `entries` of the alerts that it may continue and shares a pixel with. */
function overlaps(groups: readonly Group[], entries: readonly Entry[], revisedFrom: number): Map<Group, Set<number>> {
  const byBlock = new Map<Block, { component: Component; group: Group }[]>();
  for (const group of entries.length > 0 ? groups : []) {
    for (const { block, component } of group.parts) {
      (byBlock.get(block) ?? byBlock.set(block, []).get(block)!).push({ component, group });
    }
  }
  // Coarse shapes cover more than their own pixels, so finer ones are painted over them.
  const shapes = entries
    .map(({ shape, alert }, rank) => ({
      shape: shape!,
      rank,
      image: imageFor(alert.kind === 'loss', alert.status === 'confirmed'),
    }))
    .sort((a, b) => b.shape.scale - a.shape.scale);

  const confirmedDays = entries.map(({ alert }) => (alert.confirmedOn ? toDay(alert.confirmedOn) : 0));
  const touched = new Map<Group, Set<number>>();
  let images: Int32Array[] = [];
  for (const [{ region, runs }, members] of byBlock) {
    const pixels = region.width * region.height;
    if (images[0]?.length === pixels) for (const image of images) image.fill(0);
    else images = [0, 1, 2, 3].map(() => new Int32Array(pixels));
    for (const { shape, rank, image } of shapes) paint(shape, rank + 1, images[image], region);
    for (const { component, group } of members) {
      const target = group.core ?? group;
      const isProvisional = group.alertClass === AlertClass.alerted && !group.core;
      for (const confirmed of group.alertClass === AlertClass.confirmed || isProvisional ? [false, true] : [false]) {
        const image = images[imageFor(component.magnitude < 0, confirmed)];
        let last = 0;
        for (let run = component.start; run < component.end; run += 3) {
          const start = runs[run] * region.width;
          for (let pixel = start + runs[run + 1]; pixel < start + runs[run + 2]; pixel++) {
            if (image[pixel] === 0 || image[pixel] === last) continue;
            last = image[pixel];
            if (confirmed && isProvisional && confirmedDays[last - 1] < Math.max(revisedFrom, component.onset))
              continue;
            (touched.get(target) ?? touched.set(target, new Set()).get(target)!).add(last - 1);
          }
        }
      }
    }
  }
  return touched;
}

const imageFor = (isLoss: boolean, confirmed: boolean): number => 2 * +isLoss + +confirmed;
