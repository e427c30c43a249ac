import { describe, expect, it } from 'vitest';
import { methodNamed } from '../../../src/methods/registry.js';
import { trendFilter } from '../../../src/methods/trend-filter.js';
import { replayPoint } from '../../../src/points/reconstruct.js';
import { Flag, isObserved, NODATA, planeOf, SCALE } from '../../../src/raster/cube.js';
import { resolveSettings } from '../../../src/settings.js';
import { gatherPlanes, scatterPlanes } from '../../../src/store/planes.js';
import { decodePlanes, encodePlanes } from '../../../src/store/state-object.js';
import { emptyPlane } from '../../../src/window/merge.js';
import { reconstructBlock } from '../../../src/workers/reconstruct.js';
import { cubeOf, daysOf, forest } from './support.js';

const [CLOUDY, CELLS] = [100, 64];

/** A forest with flagged gaps, and one date of missed cloud over half of it, some of which is marginal. */
function cloudyForest() {
  const cube = cubeOf((day, t, pixel) =>
    t === CLOUDY ? (pixel < 32 ? 0.2 : forest(day)) : (t + pixel) % 9 === 0 ? { flag: Flag.cloud } : forest(day),
  );
  cube.flags.fill(Flag.marginal, CLOUDY * CELLS, CLOUDY * CELLS + 8);
  return cube;
}

function solve(cube, settings = {}, { from = 0, ...task } = {}) {
  const targets = [...cube.days.keys()].slice(from);
  return reconstructBlock(cube, {
    from,
    changedFrom: from,
    targets,
    settings: resolveSettings(settings),
    seed: 0,
    ...task,
  });
}

const band = (cube, solved, name) => Int16Array.from(cube.days.flatMap((_, t) => [...solved.bandsAt(t)[name]]));
const observations = ({ values, flags }) => [values.filter((_, cell) => isObserved(flags[cell])), flags];

describe.each(['st-tensor', 'swtsa', 'whittaker'])('with %s', (method) => {
  it('missed cloud is filled with flag 7, and its observation is kept', () => {
    const [cube, given] = [cloudyForest(), cloudyForest()];
    const solved = solve(cube, { method });
    const { filled, smoothed, flag, screened, uncertainty } = solved.bandsAt(CLOUDY);
    const { values } = planeOf(given, CLOUDY);
    expect(flag).toEqual(flag.map((_, pixel) => (pixel < 32 ? Flag.screened : Flag.good)));
    expect(screened).toEqual(values.map((value, pixel) => (pixel < 32 ? value : NODATA)));
    for (const value of [...filled, ...smoothed]) expect(value / SCALE).toBeCloseTo(forest(cube.days[CLOUDY]), 1);
    expect(Math.min(...uncertainty.subarray(0, 32))).toBeGreaterThan(0);
    expect(solved.stats.screen).toEqual({ screened: 32, restored: 0 });
    expect(observations(cube)).toEqual(observations(given));
  });

  it('the screen off gives the method and the trend filter alone', () => {
    const [cube, plain] = [cloudyForest(), cloudyForest()];
    const solved = solve(cube, { method, screen: 'off' });
    methodNamed(method).complete(plain, { from: 0 });
    expect(band(cube, solved, 'filled')).toEqual(plain.values);
    expect(band(cube, solved, 'smoothed')).toEqual(trendFilter(plain, 0));
  });
});

it('the detector reads the screened observations', () => {
  const [on, off] = ['on', 'off'].map((screen) => solve(cloudyForest(), { screen }).bandsAt(CLOUDY));
  expect(on.anomaly).toEqual(off.anomaly);
  expect(on.anomaly[20]).toBeLessThan(-200);
  expect(on.anomaly[20]).not.toBe(NODATA);
});

it('a final composite keeps its verdicts and estimates, until it is solved again with the screen off', () => {
  const cube = cloudyForest();
  const before = solve(cube).bandsAt(CLOUDY);
  for (const screen of ['off', 'on']) solve(cube, { screen }, { from: CLOUDY + 1 });
  const { filled, flag, screened } = solve(cube, {}, { keepFills: true }).bandsAt(CLOUDY);
  expect([filled, flag, screened]).toEqual([before.filled, before.flag, before.screened]);

  const again = solve(cube, { screen: 'off' }, { from: CLOUDY, changedFrom: CLOUDY + 1 });
  expect(again.bandsAt(CLOUDY).filled).toEqual(planeOf(cloudyForest(), CLOUDY).values);
  expect(again.stats.screen).toEqual({ screened: 0, restored: 32 });
});

it('verdicts come back from a state object, also when a plane before them is skipped', () => {
  const cube = cloudyForest();
  solve(cube);
  const [judged, clear] = [{ ...planeOf(cube, CLOUDY), screened: cube.screened[CLOUDY] }, planeOf(cube, 0)];
  const read = { b: emptyPlane(CELLS), c: emptyPlane(CELLS) };
  const object = encodePlanes(gatherPlanes(Object.entries({ a: judged, b: clear, c: judged })), cube);
  scatterPlanes(decodePlanes(object, 'object'), (key) => read[key]);
  expect(judged.screened.pixels).toHaveLength(32);
  expect(read).toEqual({ b: clear, c: judged });
});

it('live, a drop is first taken for cloud and then restored, while a cloud stays filled', () => {
  const [cloud, felled] = [95, 105];
  const layout = { width: 1, height: 1, days: daysOf('terra', 5) };
  const cube = cubeOf((day, t) => (t === cloud || t >= felled ? 0.3 : forest(day)), layout);
  const given = cube.values.slice();
  const { bands, revised, stats } = replayPoint(cube, resolveSettings(), cube.days[90]);
  expect([bands.flag[cloud], bands.flag[felled], bands.flag.at(-1)]).toEqual([Flag.screened, Flag.screened, Flag.good]);
  expect(revised.slice(felled)).toEqual(given.slice(felled));
  expect(revised[cloud] / SCALE).toBeCloseTo(forest(cube.days[cloud]), 1);
  expect(stats.screen.screened - stats.screen.restored).toBe(1);
});
