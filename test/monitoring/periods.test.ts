import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compositeStart, datesBetween, fromDay, toDay } from '../../src/raster/calendar.js';
import { planeOf } from '../../src/raster/cube.js';
import { seededRandom } from '../../src/util/random.js';
import { composite } from '../../src/window/compositing.js';
import { archive, distinct, simulate } from './simulated.js';

const PIXELS = 12;
/** A loss, a gain and quiet land, under flagged and unflagged cloud. */
function cell({ date, x, normal, random }) {
  const [value, luck] = [normal + (date > '2005-06' ? [-0.3, 0.2, 0, -0.1][x] : 0), random.uniform()];
  return luck < 0.25 ? [value, 1 + random.below(4)] : luck < 0.3 ? value / 2 : value;
}

/** Whenever a period's last scene is judged, its `alert` band must be that of the 16-day composite. */
function expectSameAsComposited(dates, layout) {
  const scenes = simulate(cell, { width: 4, height: 3, ...layout });
  const { cube } = composite(
    dates.map((date, t) => ({ date, plane: planeOf(scenes, t) })),
    scenes,
    'terra',
  );
  const [own, composited] = [archive(scenes).alert, archive(cube).alert];
  const periodOf = (day) => cube.days.indexOf(toDay(compositeStart('terra', fromDay(day))));
  const { days } = scenes;
  const closing = [...days.keys()].filter(
    (t) =>
      t > 0 &&
      [days[t + 1] ?? days[t] + 16, 2 * days[t] - days[t - 1]].every((day) => periodOf(day) !== periodOf(days[t])),
  );
  const planes = (band, times) => times.map((t) => band.subarray(t * PIXELS, (t + 1) * PIXELS).join());
  expect(planes(own, closing)).toEqual(
    planes(
      composited,
      closing.map((t) => periodOf(days[t])),
    ),
  );
  expect(closing.length).toBeGreaterThan(50);
  expect(distinct(own)).toEqual(expect.arrayContaining([-2, 2]));
}

it('judges irregular scenes as it does their 16-day composites', () => {
  const property = fc.property(fc.nat(), fc.integer({ min: 10, max: 40 }), (seed, longest) => {
    const [random, dates] = [seededRandom(seed), ['2001-01-05']];
    while (dates.at(-1) < '2007') dates.push(fromDay(toDay(dates.at(-1)) + 1 + random.below(longest)));
    expectSameAsComposited(dates, { dates, seed });
  });
  fc.assert(property, { seed: 1, numRuns: 5 });
});

it('judges an 8-day series as it does its 16-day composites', () => {
  expectSameAsComposited(datesBetween('8-day', '2001-01-01', '2006-12-20'), { calendar: '8-day', last: '2006-12-20' });
});
