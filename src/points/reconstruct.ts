import type { Alert } from '../monitoring/alert.js';
import { trackAlerts, type Tracking } from '../monitoring/track.js';
import { BAND_NAMES, type BandName } from '../raster/bands.js';
import { fromDay } from '../raster/calendar.js';
import { sliceOf, type Cube, type Screened } from '../raster/cube.js';
import type { Settings } from '../settings.js';
import { windowStart } from '../window/timeline.js';
import { reconstructBlock, type Reconstruction } from '../workers/reconstruct.js';
import { addStats, EMPTY_STATS, type UpdateStats } from '../workers/stats.js';

export interface PointResult {
  /** Index of the first published composite. */
  first: number;
  /** One value per composite. In a replay, it is the value as first published. */
  bands: Record<BandName, Int16Array>;
  /** In a replay, `filled` after its last revision. */
  revised?: Int16Array;
  /** Sorted by onset. A replay also lists the alerts that it withdrew. */
  alerts: Alert[];
  stats: UpdateStats;
}

const POINT = { x: 0, y: 0, width: 1, height: 1 };
const SEED = 0;

const range = (start: number, end: number): number[] => Array.from({ length: end - start }, (_, at) => start + at);
const byOnset = (alerts: Iterable<Alert>): Alert[] => [...alerts].sort((a, b) => a.onset.localeCompare(b.onset));

function emptyBands({ days }: Cube): PointResult['bands'] {
  return Object.fromEntries(BAND_NAMES.map((name) => [name, new Int16Array(days.length)])) as PointResult['bands'];
}

function storeBands(bands: PointResult['bands'], t: number, planes: Record<BandName, Int16Array>): void {
  for (const name of BAND_NAMES) bands[name][t] = planes[name][0];
}

function track({ days }: Cube, { events }: Reconstruction, settings: Settings, alertState?: Uint8Array): Tracking {
  const task = {
    tile: 'point',
    date: fromDay(days.at(-1)!),
    raster: POINT,
    blocks: [{ region: POINT, events }],
    alertState,
  };
  return trackAlerts(task, settings.alertOptions);
}

/** Solve all dates of a 1 x 1 cube together. Its gaps are filled in place. */
export function reconstructPoint(cube: Cube, settings: Settings): PointResult {
  const targets = range(0, cube.days.length);
  const solved = reconstructBlock(cube, { from: 0, changedFrom: 0, targets, settings, seed: SEED });
  const bands = emptyBands(cube);
  for (const t of targets) storeBands(bands, t, solved.bandsAt(t));
  return { first: 0, bands, alerts: byOnset(track(cube, solved, settings).alerts), stats: solved.stats };
}

/**
 * Replay a 1 x 1 cube one composite at a time, like a live tile. Those before `firstDay` are loaded at once, as
 * history.
 */
export function replayPoint(cube: Cube, settings: Settings, firstDay = -Infinity): PointResult {
  const { days } = cube;
  const first = days.filter((day) => day < firstDay).length;
  const [bands, revised] = [emptyBands(cube), new Int16Array(days.length)];
  const alerts = new Map<string, Alert>();
  const screened: (Screened | undefined)[] = [];
  let stats = EMPTY_STATS;
  let solved: Reconstruction | undefined;
  let alertState: Uint8Array | undefined;

  for (let t = Math.max(0, first - 1); t < days.length; t++) {
    const [from, changedFrom] = solved ? [Math.max(0, t - settings.revise), t] : [0, 0];
    const start = Math.min(from, windowStart(cube, t, settings.windowYears));
    const window = { ...sliceOf(cube, start, t + 1), screened: screened.slice(start) };
    const targets = range(Math.max(from, first) - start, t + 1 - start);
    const places = { from: from - start, changedFrom: changedFrom - start, targets };
    solved = reconstructBlock(window, {
      ...places,
      settings,
      seed: SEED,
      carried: solved?.carried,
      lessons: solved?.lessons,
    });
    screened.splice(start, Infinity, ...window.screened);
    const tracked = track(window, solved, settings, alertState);
    alertState = tracked.alertState;
    if (t < first) continue;
    storeBands(bands, t, solved.bandsAt(t - start));
    for (const target of targets) revised[start + target] = solved.filledAt(target)[0];
    for (const alert of tracked.alerts) alerts.set(alert.id, alert);
    stats = addStats(stats, solved.stats);
  }
  return { first, bands, revised, alerts: byOnset(alerts.values()), stats };
}
