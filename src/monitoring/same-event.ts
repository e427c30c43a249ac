// Closed alerts keep no shape, so they are recognised by their kind, their bounds and their time.
import { overlap } from '../raster/blocks.js';
import { toDay } from '../raster/calendar.js';
import type { Region } from '../raster/cube.js';
import type { Entry } from './alert-state.js';
import { STILL_OPEN } from './events.js';
import { changeOf, type Group } from './groups.js';
import type { AlertOptions } from './options.js';
import { boundsOf } from './shape.js';

/** The bounds of all the ground that an alert has covered. Older versions kept none, so theirs are estimated. */
export function boundsOfEntry({ bounds, shape, alert }: Entry): Region {
  if (bounds) return bounds;
  if (shape) {
    const { scale, box } = shape;
    return { x: box.x * scale, y: box.y * scale, width: box.width * scale, height: box.height * scale };
  }
  // The id names a pixel on the top row of the alert as first seen.
  const [column, row] = alert.id.slice(alert.tile.length).split('-').slice(3).map(Number);
  const reach = Math.ceil(Math.sqrt(alert.pixels));
  return { x: column - reach, y: row - reach, width: 2 * reach + 1, height: 3 * reach };
}

export function unite(a: Region, b: Region): Region {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  const [right, bottom] = [Math.max(a.x + a.width, b.x + b.width), Math.max(a.y + a.height, b.y + b.height)];
  return { x, y, width: right - x, height: bottom - y };
}

/** A function that finds the `entries` which may be the same event as some groups, the most alike first. */
export function sameEventsIn(entries: readonly Entry[], options: AlertOptions): (groups: Group[]) => Entry[] {
  const listed = entries.map((entry) => {
    const { kind, onset, closedOn } = entry.alert;
    const [first, last] = [toDay(onset), closedOn ? toDay(closedOn) : STILL_OPEN];
    return { entry, bounds: boundsOfEntry(entry), isLoss: kind === 'loss', first, last };
  });
  return (groups) => {
    const parts = groups.flatMap((group) => group.parts);
    const [bounds, { onset, closed, magnitude }] = [boundsOf(parts), changeOf(parts, options)];
    const area = ({ width, height }: Region): number => width * height;
    const likeness = (other: Region): number => Math.min(area(bounds), area(other)) / area(unite(bounds, other));
    return listed
      .filter((one) => one.first < closed && onset < one.last && one.isLoss === magnitude < 0)
      .filter((one) => overlap(one.bounds, bounds))
      .sort((a, b) => likeness(b.bounds) - likeness(a.bounds))
      .map(({ entry }) => entry);
  };
}
