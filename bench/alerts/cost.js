// CPU time and memory of detection and tracking, on simulated data.
import { componentsOf } from '../../dist/monitoring/components.js';
import { detect } from '../../dist/monitoring/detect.js';
import { encodeEvents, STILL_OPEN } from '../../dist/monitoring/events.js';
import { resolveAlertOptions } from '../../dist/monitoring/options.js';
import { trackAlerts } from '../../dist/monitoring/track.js';
import { blocksOf } from '../../dist/raster/blocks.js';
import { datesBetween, toDay } from '../../dist/raster/calendar.js';
import { Flag, planeOf } from '../../dist/raster/cube.js';
import { Landscape } from '../../dist/simulation/landscape.js';
import { hashToUnit } from '../../dist/util/random.js';
import { emptyPlane } from '../../dist/window/merge.js';

const BLOCK = { x: 0, y: 0, width: 128, height: 128 };
const PIXELS = BLOCK.width * BLOCK.height;
const TILE = { width: 4800, height: 4800 };

/** The result of `work`, and the least CPU seconds that it took in some runs. */
function timed(runs, work) {
  let [result, seconds] = [undefined, Infinity];
  for (let run = 0; run < runs; run++) {
    const before = process.cpuUsage();
    result = work();
    const { user, system } = process.cpuUsage(before);
    seconds = Math.min(seconds, (user + system) / 1e6);
  }
  return { result, seconds };
}

function simulatedBlock() {
  const landscape = new Landscape({ ...BLOCK, clearing: { x: 60, y: 60, radius: 20, date: '2023-06-10' } });
  const dates = datesBetween('terra', '2005-01-01', '2024-12-31');
  const cube = { ...BLOCK, days: dates.map(toDay), perYear: 23, ...emptyPlane(dates.length * PIXELS) };
  dates.forEach((date, t) => {
    const { ndvi, reliability } = landscape.observe(date, BLOCK);
    planeOf(cube, t).values.set(ndvi);
    planeOf(cube, t).flags.set(reliability.map((code) => (code < 0 ? Flag.water : code)));
  });
  return cube;
}

export function detectionCost() {
  const cube = simulatedBlock();
  const count = cube.days.length;
  const whole = { from: 0, changedFrom: 0, revise: 6 };
  const archive = timed(5, () => detect(cube, whole));
  const { state } = detect({ ...cube, days: cube.days.slice(0, -1) }, whole);
  const live = timed(50, () => detect(cube, { from: count - 7, changedFrom: count - 1, revise: 6, state }));
  return [
    ['Detection, archive of 20 years', `${((archive.seconds * 1e9) / (count * PIXELS)).toFixed(0)} ns a cell`],
    ['Detection, live update', `${(live.seconds * 1e3).toFixed(1)} ms a block`],
    ['Detector state', `${(state.length / PIXELS).toFixed(1)} bytes a pixel`],
  ];
}

/** A tile with this share of its pixels lost, each at random. That makes very many components, edges and holes. */
export function droughtCost(share) {
  const options = resolveAlertOptions();
  const onset = toDay('2024-01-01');
  const confirmed = onset + 32;
  const change = { onset, confirmed, lastConfirmed: confirmed, closed: STILL_OPEN, magnitude: -0.2, confidence: 0.9 };
  const tracked = (date, alertState) => {
    const day = toDay(date);
    const blocks = blocksOf(TILE, BLOCK).map((region, index) => {
      const events = [];
      for (let pixel = 0; pixel < region.width * region.height; pixel++) {
        if (hashToUnit(index, pixel, day) < share) events.push({ pixel, ...change });
      }
      return { region, events: encodeEvents(componentsOf(events, region, 5.37, options)) };
    });
    const toLonLat = (column, row) => [-60 + column / 480, -10 - row / 480];
    return timed(1, () => trackAlerts({ tile: 'drought', date, raster: TILE, blocks, alertState, toLonLat }));
  };
  const { result, seconds } = tracked('2024-03-05', tracked('2024-02-18').result.alertState);
  const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(0)} MB`;
  const stats = [
    `${seconds.toFixed(1)} s`,
    `${result.alerts.length} alerts`,
    `peak memory ${megabytes(process.resourceUsage().maxRSS * 1024)}`,
  ];
  return [`Tracking 4800 x 4800, ${Math.round(100 * share)} % lost`, stats.join(', ')];
}
