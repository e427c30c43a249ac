import { describe, expect, it } from 'vitest';
import { runHoldout } from '../../src/methods/holdout.js';
import { methodNamed } from '../../src/methods/registry.js';
import { datesBetween, toDay } from '../../src/raster/calendar.js';
import { Flag, NODATA } from '../../src/raster/cube.js';
import { resolveSettings } from '../../src/settings.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { seededRandom } from '../../src/util/random.js';
import { reconstructBlock } from '../../src/workers/reconstruct.js';

const AREA = { x: 0, y: 0, width: 32, height: 32 };
const CELLS = AREA.width * AREA.height;
const DATES = datesBetween('terra', '2015-01-01', '2020-12-31');

/** A simulated cube under its own clouds, and what a clear sky would have shown, sensor noise included. */
function simulated(noise, cloudy = undefined) {
  const [landscape, random] = [new Landscape({ ...AREA, seed: 2 }), seededRandom(9)];
  const [clear, flags] = [new Int16Array(DATES.length * CELLS), new Uint8Array(DATES.length * CELLS)];
  DATES.forEach((date, t) => {
    const { reliability } = landscape.observe(date, AREA);
    landscape.truth(date, AREA).forEach((truth, pixel) => {
      const isCloud = cloudy ? cloudy(t, pixel % AREA.width) : reliability[pixel] === Flag.cloud;
      clear[t * CELLS + pixel] = 0.8 * truth + noise * random.normal();
      flags[t * CELLS + pixel] = truth === NODATA ? Flag.water : isCloud ? Flag.cloud : Flag.good;
    });
  });
  const values = clear.map((value, cell) => (flags[cell] === Flag.good ? value : NODATA));
  return { clear, cube: { ...AREA, days: DATES.map(toDay), perYear: 23, values, flags } };
}

function uncertaintyOf(cube, method, screen = 'on') {
  const task = {
    from: 0,
    changedFrom: 0,
    targets: [...DATES.keys()],
    settings: resolveSettings({ method, screen }),
    seed: 0,
  };
  const { bandsAt } = reconstructBlock(cube, task);
  return Int16Array.from(task.targets.flatMap((t) => [...bandsAt(t).uncertainty]));
}

describe.each(['st-tensor', 'swtsa'])('the uncertainty of %s', (method) => {
  it.each([100, 500])('covers about nine in ten hidden values at 1.645 deviations, under noise of %i', (noise) => {
    const { cube, clear } = simulated(noise);
    const deviations = uncertaintyOf(cube, method);
    const gaps = [...clear.keys()].filter((cell) => cube.flags[cell] === Flag.cloud);
    const covered = gaps.filter((cell) => Math.abs(cube.values[cell] - clear[cell]) <= 1.645 * deviations[cell]);
    expect(covered.length / gaps.length).toBeGreaterThan(0.84);
    expect(covered.length / gaps.length).toBeLessThan(0.96);
  });

  // The months from composite 19 on hold the whole growing season, of which the rest of the year shows little.
  it.each([
    [6, 0.85],
    [12, 0.85],
    [19, 0.7],
  ])('covers most of five months that no year has seen, from composite %i on', (start, least) => {
    const { cube, clear } = simulated(100, (t) => (t + 23 - start) % 23 < 10);
    const deviations = uncertaintyOf(cube, method);
    const gaps = [...clear.keys()].filter((cell) => cube.flags[cell] === Flag.cloud);
    const covered = gaps.filter((cell) => Math.abs(cube.values[cell] - clear[cell]) <= 1.645 * deviations[cell]);
    expect(covered.length / gaps.length).toBeGreaterThan(least);
    // Not by claiming to know nothing, which is a deviation of 0.25.
    expect(gaps.reduce((sum, cell) => sum + deviations[cell], 0) / gaps.length).toBeLessThan(1300);
  });

  it('is zero for an observation, positive in a gap, and absent over water', () => {
    const { cube } = simulated(200);
    cube.flags.forEach(
      (_, cell) => cell % CELLS === 5 && ([cube.flags[cell], cube.values[cell]] = [Flag.water, NODATA]),
    );
    const signs = new Set(
      [...uncertaintyOf(cube, method, 'off')].map((value, cell) => `${cube.flags[cell]}:${Math.sign(value)}`),
    );
    expect([...signs].sort()).toEqual([`${Flag.good}:0`, `${Flag.cloud}:1`, `${Flag.water}:-1`]);
  });

  it('is larger deep in a gap than beside clear neighbours, in time and in space', () => {
    // One date of one pixel column, compared under three skies, so that season and place are the same.
    const [t, x] = [80, 11];
    const skies = [(at, column) => at === t && column === x, (at) => at === t, (at) => Math.abs(at - t) <= 5];
    const [beside, wholeImage, longGap] = skies.map((sky) => {
      const plane = uncertaintyOf(simulated(200, sky).cube, method).subarray(t * CELLS, (t + 1) * CELLS);
      return plane.reduce((sum, value, pixel) => sum + (pixel % AREA.width === x ? Math.max(0, value) : 0), 0);
    });
    expect(wholeImage).toBeGreaterThan(1.1 * beside);
    expect(longGap).toBeGreaterThan(1.1 * wholeImage);
  });
});

describe('a holdout', () => {
  it('hides only good observations, measures the errors on them, and leaves the cube as it was', () => {
    const [{ cube }, untouched] = [simulated(200), simulated(200).cube];
    const { cells, errors, flags } = runHoldout(cube, { from: 0 }, methodNamed('st-tensor'), {}, 0);
    expect(cells.length).toBeGreaterThan(1000);
    expect(cells.every((cell) => cube.flags[cell] === Flag.good && flags[cell] === Flag.cloud)).toBe(true);
    // No estimate can know the sensor's noise, whose mean size is 0.016.
    expect(errors.reduce((sum, miss) => sum + Math.abs(miss), 0) / errors.length).toBeGreaterThan(0.015);
    expect(cube).toEqual(untouched);
  });
});
