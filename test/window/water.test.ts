import { describe, expect, it } from 'vitest';
import { replayPoint } from '../../src/points/reconstruct.js';
import { Flag, NODATA } from '../../src/raster/cube.js';
import { resolveSettings } from '../../src/settings.js';
import { seededRandom } from '../../src/util/random.js';
import { standingWater } from '../../src/window/water.js';

const YEAR = 23;
type Cell = number | 'snow' | 'cloud';

/** One pixel. `at` gives each composite's index value, or the kind of its gap. */
function pixel(length: number, at: (t: number) => Cell) {
  const cells = Array.from({ length }, (_, t) => at(t));
  return {
    width: 1,
    height: 1,
    days: cells.map((_, t) => 17532 + 16 * t),
    perYear: YEAR,
    values: Int16Array.from(cells, (cell) => (typeof cell === 'number' ? 1e4 * cell : NODATA)),
    flags: Uint8Array.from(cells, (cell) => (typeof cell === 'number' ? Flag.marginal : Flag[cell])),
  };
}

function wetComposites(cube, from = 0): number[] {
  const water = standingWater(cube, from);
  return [...cube.days.keys()].filter((t) => t >= from && water.at(t).length > 0);
}
const range = (start: number, end: number) => Array.from({ length: end - start }, (_, at) => start + at);

describe.each([1, 4])('over %i years', (years) => {
  it.each<[string, (t: number) => Cell]>([
    ['a lake', () => -0.1],
    ['a lake that is seldom seen', (t) => (t % 9 === 4 ? -0.05 : 'cloud')],
    ['a lake under unflagged cloud', (t) => (t % 5 < 2 ? 0.06 : -0.1)],
    ['a lake with stray high values', (t) => (t % 11 === 5 ? 0.7 : -0.1)],
    ['a lake that freezes for half the year', (t) => (t % YEAR < 12 ? 'snow' : -0.1)],
  ])('%s is water throughout', (_, at) => {
    expect(wetComposites(pixel(years * YEAR, at))).toEqual(range(0, years * YEAR));
  });

  it.each<[string, (t: number) => Cell]>([
    ['a field that floods for nine months', (t) => (t % YEAR < 17 ? -0.15 : 0.4)],
    ['a field that is seen twice flooded and once green', (t) => ({ 2: -0.1, 4: -0.1, 12: 0.7 })[t % YEAR] ?? 'cloud'],
    ['a cold desert under unflagged snow', (t) => (t % YEAR < 16 ? -0.03 : 0.08)],
    ['an ice field', (t) => (t % 6 === 0 ? -0.03 : 'snow')],
    ['a desert', (t) => 0.04 + 0.05 * Math.sin(t)],
    ['a town', (t) => 0.1 + 0.12 * Math.sin(2 * t)],
    ['a pixel that is never seen', () => 'cloud'],
  ])('%s stays land', (_, at) => {
    expect(wetComposites(pixel(years * YEAR, at))).toEqual([]);
  });
});

it('does not judge a series of a few months, which may be one flood', () => {
  expect(wetComposites(pixel(12, () => -0.1))).toEqual([]);
});

it('takes no long gap beside one flooded date for a lake', () => {
  expect(wetComposites(pixel(80, (t) => (t < 20 || t > 60 ? 0.6 : t === 40 ? -0.1 : 'cloud')))).toEqual([]);
});

it('follows a reservoir that fills and dries', () => {
  const reservoir = (t: number) => (t < 30 ? 0.7 : t < 90 ? -0.1 : 0.25);
  expect(wetComposites(pixel(120, reservoir))).toEqual(range(30, 90));
  // Live, it is a flood until a year has passed, and land again with the second dry observation.
  const isWetWhenNewest = (t: number) => wetComposites(pixel(t + 1, reservoir), t).length > 0;
  expect(range(0, 120).filter(isWetWhenNewest)).toEqual(range(51, 91));
});

it('publishes a lake empty, and once it has dried, its observations as they came', () => {
  const drying = () => pixel(70, (t) => (t < 60 ? -0.125 : 0.25));
  const cube = drying();
  const { bands, revised } = replayPoint(cube, resolveSettings(), cube.days[50]);
  expect([...bands.flag.subarray(50)]).toEqual(range(50, 70).map((t) => (t <= 60 ? Flag.water : Flag.marginal)));
  expect([...revised.subarray(50)]).toEqual(range(50, 70).map((t) => (t < 60 ? NODATA : 2500)));
  expect(cube.values).toEqual(drying().values);
});

it('gives a composite the same answer, from wherever it is asked', () => {
  const random = seededRandom(3);
  let wet = 0;
  for (let trial = 0; trial < 200; trial++) {
    let level = -0.1;
    const cube = pixel(100, () => {
      if (random.uniform() < 0.03) level = 0.2 - level;
      return random.uniform() < 0.3 ? 'cloud' : level + 0.1 * random.normal();
    });
    const [whole, from] = [wetComposites(cube), random.below(100)];
    expect(wetComposites(cube, from)).toEqual(whole.filter((t) => t >= from));
    wet += whole.length;
  }
  expect(wet).toBeGreaterThan(2000);
});

it('empties copies of the bands, and keeps the observations', () => {
  const cube = pixel(YEAR, () => -0.125);
  const band = () => Int16Array.of(1);
  const bands = { filled: cube.values.subarray(3, 4), smoothed: band(), uncertainty: band(), screened: band() };
  const empty = Int16Array.of(NODATA);
  expect(standingWater(cube, 0).emptied(3, { ...bands, flag: band() })).toEqual({
    ...{ filled: empty, smoothed: empty, uncertainty: empty, screened: empty },
    flag: Int16Array.of(Flag.water),
  });
  expect(cube).toEqual(pixel(YEAR, () => -0.125));
});
