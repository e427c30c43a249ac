import { expect, test } from 'vitest';
import { estimate } from '../../src/evaluation/estimate.js';
import { linear } from '../../src/methods/linear.js';
import { stTensor } from '../../src/methods/st-tensor/index.js';
import { whittaker } from '../../src/methods/whittaker.js';
import { toDay } from '../../src/raster/calendar.js';
import { pixelCube } from '../support/series.js';

test('a method that needs a calendar gives each irregular date the value of its 16-day composite', () => {
  const days = ['2020-01-02', '2020-01-05', '2020-01-10', '2020-01-31', '2020-02-20'].map(toDay);
  const cube = pixelCube([0.1, null, 0.2, null, 0.8], { days });
  const before = structuredClone(cube);
  expect([...estimate(cube, { method: { ...linear, needsCalendar: true }, options: {} }, 'filled')]).toEqual([
    2000, 2000, 2000, 4000, 8000,
  ]);
  expect(cube).toEqual(before);
});

test("a whole curve is the method's own, or the trend filter's", () => {
  const cube = pixelCube(Array.from({ length: 46 }, (_, t) => (t === 9 ? null : 0.5 + 0.02 * (t % 2))));
  const curveAt = (method, scored, lambda) => estimate(cube, { method, options: {} }, scored, { lambda });
  expect(curveAt(whittaker, 'own curve', 1)).toEqual(whittaker.curves(cube));
  expect(curveAt(stTensor, 'smoothed', 1)).not.toEqual(curveAt(stTensor, 'smoothed', 0.001));
});
