import { componentsOf } from '../../src/monitoring/components.js';
import { encodeEvents, STILL_OPEN } from '../../src/monitoring/events.js';
import { resolveAlertOptions } from '../../src/monitoring/options.js';
import { trackAlerts } from '../../src/monitoring/track.js';
import { blocksOf } from '../../src/raster/blocks.js';
import { fromDay, toDay } from '../../src/raster/calendar.js';

const ONSET = toDay('2020-01-01');
const MARKS = {
  l: { magnitude: -0.2, confidence: 0.5, confirmed: 0 },
  L: { magnitude: -0.3, confidence: 0.9, confirmed: ONSET + 32 },
  G: { magnitude: 0.2, confidence: 0.9, confirmed: ONSET + 32 },
};

/** The blocks' events for a picture: `l` is a provisional loss, `L` a confirmed one and `G` a confirmed gain. */
export function drawn(picture, { side = 4, options, pixelHectares = 2 } = {}) {
  const rows = Array.isArray(picture) ? picture : picture.trim().split(/\s+/);
  const raster = { width: rows[0].length, height: rows.length };
  const blocks = blocksOf(raster, { width: side, height: side }).map((region) => {
    const events = [];
    for (let pixel = 0; pixel < region.width * region.height; pixel++) {
      const mark = MARKS[rows[region.y + Math.floor(pixel / region.width)][region.x + (pixel % region.width)]];
      if (mark) events.push({ pixel, onset: ONSET, lastConfirmed: mark.confirmed, closed: STILL_OPEN, ...mark });
    }
    return { region, events: encodeEvents(componentsOf(events, region, pixelHectares, resolveAlertOptions(options))) };
  });
  return { raster, blocks };
}

/** A function that takes one picture after another, a composite apart, and returns what the tracker makes of each. */
export function tracker({ toLonLat, ...settings } = {}) {
  let [alertState, day] = [undefined, ONSET + 32];
  return (picture, days = 16) => {
    const task = { tile: 't', date: fromDay((day += days)), alertState, toLonLat, ...drawn(picture, settings) };
    const tracking = trackAlerts(task, settings.options);
    ({ alertState } = tracking);
    return tracking;
  };
}
