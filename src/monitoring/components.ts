import type { Size } from '../raster/blocks.js';
import { belongTogether, AlertClass, STILL_OPEN, type BlockEvents, type Change, type Component } from './events.js';
import { isLargeEnough, type AlertOptions } from './options.js';
import { UnionFind } from './union-find.js';

/** For each layer of a block. The largest patches are kept. */
const MAX_PATCHES = 256;
/** A layer of open events cannot pass this, but past events can cover a pixel many times. */
const MAX_RUNS = 8192;

export interface PixelEvent extends Change {
  pixel: number;
}

/** Join a block's events into patches. One too small for an alert is kept only if it may go on in the next block. */
export function componentsOf(
  events: PixelEvent[],
  block: Size,
  pixelHectares: number,
  options: AlertOptions,
): BlockEvents {
  const { width, height } = block;
  const open = events.filter(({ closed }) => closed === STILL_OPEN);
  const past = events.filter(({ closed }) => closed !== STILL_OPEN).sort((a, b) => a.pixel - b.pixel);
  const layers = [open, open.filter(({ confirmed }) => confirmed > 0), past];
  const isLarge = (pixels: number): boolean => isLargeEnough(pixels, pixels * pixelHectares, options);
  const isOnEdge = ({ pixel }: PixelEvent): boolean =>
    pixel < width || pixel >= (height - 1) * width || pixel % width === 0 || pixel % width === width - 1;
  const leastPixels = Math.max(options.minPixels, pixelHectares && Math.ceil(options.minHectares / pixelHectares));

  const components: Component[] = [];
  const runs: number[] = [];
  const alertedAt = new Int16Array(open.length > 0 ? width * height : 0).fill(-1);
  let omitted = 0;
  layers.forEach((members, alertClass) => {
    const sets = join(members, block).filter((set) => isLarge(set.length) || set.some(isOnEdge));
    const layerStart = runs.length;
    sets.sort((a, b) => b.length - a.length);
    sets.forEach((set, rank) => {
      if (rank >= MAX_PATCHES || runs.length - layerStart >= 3 * MAX_RUNS) {
        if (isLarge(set.length)) omitted++;
        return;
      }
      const start = runs.length;
      const pixels = appendRuns(runs, set, width);
      if (alertClass === AlertClass.alerted) for (const { pixel } of set) alertedAt[pixel] = components.length;
      const within = alertClass === AlertClass.confirmed ? alertedAt[set[0].pixel] : -1;
      components.push({ ...summarise(set, leastPixels), alertClass, pixels, within, start, end: runs.length });
    });
  });
  return { pixelHectares, omitted, components, runs: Uint16Array.from(runs) };
}

/** Sets of events that touch and belong together. `events` are in order of pixel, and so is each set. */
function join(events: PixelEvent[], { width }: Size): PixelEvent[][] {
  const sets = new UnionFind(events.length);
  for (const back of [1, width]) {
    let first = 0;
    events.forEach((event, index) => {
      if (back !== width && event.pixel % width === 0) return;
      const neighbour = event.pixel - back;
      while (events[first].pixel < neighbour) first++;
      for (let other = first; events[other].pixel === neighbour; other++) {
        if (belongTogether(event, events[other])) sets.join(index, other);
      }
    });
  }
  return sets.gather(events);
}

/** Returns the number of distinct pixels. */
function appendRuns(runs: number[], set: PixelEvent[], width: number): number {
  let [pixels, last] = [0, -2];
  for (const { pixel } of set) {
    if (pixel === last) continue;
    const x = pixel % width;
    if (pixel === last + 1 && x > 0) runs[runs.length - 1]++;
    else runs.push((pixel - x) / width, x, x + 1);
    last = pixel;
    pixels++;
  }
  return pixels;
}

/** A patch begins, is confirmed and closes on the day that enough of its pixels for an alert do, or no longer do. */
function summarise(set: PixelEvent[], leastPixels: number): Change {
  const least = Math.min(leastPixels, set.length);
  const inOrder = (name: keyof Change): number[] => set.map((event) => event[name]).sort((a, b) => a - b);
  const confirmed = inOrder('confirmed');
  return {
    onset: inOrder('onset')[least - 1],
    confirmed: confirmed[least - 1],
    lastConfirmed: confirmed[set.length - 1],
    closed: inOrder('closed')[set.length - least],
    magnitude: set.reduce((sum, { magnitude }) => sum + magnitude, 0) / set.length,
    confidence: set.reduce((sum, { confidence }) => sum + confidence, 0) / set.length,
  };
}
