import { expect, test } from 'vitest';
import { firstPublished } from '../../src/evaluation/live.js';
import { methodNamed } from '../../src/methods/registry.js';
import { replayPoint } from '../../src/points/reconstruct.js';
import { Flag, NODATA } from '../../src/raster/cube.js';
import { resolveSettings } from '../../src/settings.js';
import { seededRandom } from '../../src/util/random.js';
import { evenDays, pixelCube } from '../support/series.js';

/** A seasonal pixel with gaps and unflagged clouds. Every cell from `first` on is scored. */
function problem(days, first, perYear) {
  const random = seededRandom(5);
  const values = days.map((day) => {
    const [sky, clear] = [random.uniform(), 0.6 + 0.2 * Math.sin(day / 58.5) + 0.01 * random.normal()];
    return sky < 0.3 ? null : sky < 0.38 ? 0.3 * clear : clear;
  });
  const cube = { ...pixelCube(values, { days }), perYear };
  return { cube, truth: cube.values.map((_, t) => (t < first ? NODATA : 0)) };
}

test.each([
  ['st-tensor', 'on'],
  ['st-tensor', 'off'],
  ['swtsa', 'on'],
  ['whittaker', 'on'],
])('%s with the screen %s gives what a replay first publishes, as the window slides', (method, screen) => {
  const [days, first] = [evenDays(250), 225];
  const posed = problem(days, first, 23);
  const live = firstPublished(posed, { method: methodNamed(method), options: {}, screen: screen === 'on' });
  const { bands } = replayPoint(structuredClone(posed.cube), resolveSettings({ method, screen }), days[first]);
  expect(live.subarray(first)).toEqual(bands.filled.subarray(first));
  expect(posed).toEqual(problem(days, first, 23));
});

test.each(['st-tensor', 'swtsa', 'linear'])('%s sees no later image, even of the same composite', (method) => {
  const days = Array.from({ length: 200 }, (_, t) => 18000 + 5 * t);
  const recipe = { method: methodNamed(method), options: {}, screen: true };
  const expected = firstPublished(problem(days, 190, 0), recipe);
  for (let next = 191; next < 200; next++) {
    const changed = problem(days, 190, 0);
    changed.cube.values.fill(9900, next);
    changed.cube.flags.fill(Flag.good, next);
    const live = firstPublished(changed, recipe);
    expect(live.subarray(190, next)).toEqual(expected.subarray(190, next));
    expect(live[next]).toBe(9900);
  }
});
