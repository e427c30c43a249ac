import type { Size } from '../raster/blocks.js';
import { belongTogether, AlertClass, STILL_OPEN, type BlockEvents, type Change, type Component } from './events.js';
import { isLargeEnough, type AlertOptions } from './options.js';
import { UnionFind } from './union-find.js';

/** The limit for each alert class in a block. The largest components are kept. */
const MAX_COMPONENTS = 256;
/** The limit on runs for each alert class. Only past events can reach it, since they can cover a pixel many times. */
const MAX_RUNS = 8192;

export interface PixelEvent extends Change {
  pixel: number;
}

/**
 * Join a block's pixel events into connected components. A component too small for an alert is kept only if it touches
 * the block's edge, where it may continue in the next block.
 */
export function componentsOf(
  events: PixelEvent[],
  block: Size,
  pixelHectares: number,
  options: AlertOptions,
): BlockEvents {
  const { width, height } = block;
  const open = events.filter(({ closed }) => closed === STILL_OPEN);
  const past = events.filter(({ closed }) => closed !== STILL_OPEN).sort((a, b) => a.pixel - b.pixel);
  const byClass = [open, open.filter(({ confirmed }) => confirmed > 0), past];
  const isLarge = (pixels: number): boolean => isLargeEnough(pixels, pixels * pixelHectares, options);
  const isOnEdge = ({ pixel }: PixelEvent): boolean =>
    pixel < width || pixel >= (height - 1) * width || pixel % width === 0 || pixel % width === width - 1;
  const minPixels = Math.max(options.minPixels, pixelHectares && Math.ceil(options.minHectares / pixelHectares));

  const components: Component[] = [];
  const runs: number[] = [];
  const alertedAt = new Int16Array(open.length > 0 ? width * height : 0).fill(-1);
  let omitted = 0;
  byClass.forEach((members, alertClass) => {
    const sets = join(members, block).filter((set) => isLarge(set.length) || set.some(isOnEdge));
    const classStart = runs.length;
    sets.sort((a, b) => b.length - a.length);
    sets.forEach((set, rank) => {
      if (rank >= MAX_COMPONENTS || runs.length - classStart >= 3 * MAX_RUNS) {
        if (isLarge(set.length)) omitted++;
        return;
      }
      const start = runs.length;
      const pixels = appendRuns(runs, set, width);
      if (alertClass === AlertClass.alerted) for (const { pixel } of set) alertedAt[pixel] = components.length;
      const within = alertClass === AlertClass.confirmed ? alertedAt[set[0].pixel] : -1;
      components.push({ ...summarise(set, minPixels), alertClass, pixels, within, start, end: runs.length });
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

/**
 * The dates and means of a component. It begins, and is confirmed, on the day that `minPixels` of its pixels have done
 * so. It closes on the day that fewer than `minPixels` stay open.
 */
function summarise(set: PixelEvent[], minPixels: number): Change {
  const needed = Math.min(minPixels, set.length);
  const inOrder = (name: keyof Change): number[] => set.map((event) => event[name]).sort((a, b) => a - b);
  const confirmed = inOrder('confirmed');
  return {
    onset: inOrder('onset')[needed - 1],
    confirmed: confirmed[needed - 1],
    lastConfirmed: confirmed[set.length - 1],
    closed: inOrder('closed')[set.length - needed],
    magnitude: set.reduce((sum, { magnitude }) => sum + magnitude, 0) / set.length,
    confidence: set.reduce((sum, { confidence }) => sum + confidence, 0) / set.length,
  };
}
