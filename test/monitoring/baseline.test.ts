import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Baseline } from '../../src/monitoring/baseline.js';
import { beginBlock } from '../../src/monitoring/key-planes.js';
import { resolveAlertOptions } from '../../src/monitoring/options.js';
import { Periods } from '../../src/monitoring/periods.js';
import { COLUMNS, setStates } from '../../src/monitoring/pixel-states.js';
import { Flag, isObserved, NODATA } from '../../src/raster/cube.js';
import { seededRandom } from '../../src/util/random.js';
import { simulate } from './simulated.js';

function quantile(sorted, share) {
  const rank = (sorted.length - 1) * share;
  return sorted[Math.floor(rank)] * (1 - (rank % 1)) + sorted[Math.ceil(rank)] * (rank % 1);
}

/** The documented formula, in plain double precision. */
function expected(cube, t, pixel, [since, onset], { baselineYears, minHistoryYears }) {
  const at = (index) => index * cube.width + pixel;
  const history = cube.days.flatMap((day, index) => {
    const year = Math.round((cube.days[t] - day) / 365.25);
    const isInSeason = year >= 1 && year <= baselineYears && Math.abs(cube.days[t] - day - year * 365.25) < 22;
    const isAllowed = day >= since && day < (onset || Infinity) && isObserved(cube.flags[at(index)]);
    return isInSeason && isAllowed ? [{ year, value: cube.values[at(index)] }] : [];
  });
  const years = new Set(history.map(({ year }) => year)).size;
  if (history.length < 4 || years < minHistoryYears || !isObserved(cube.flags[at(t)])) return NODATA;
  const sorted = history.map(({ value }) => value).sort((a, b) => a - b);
  const spread = ((quantile(sorted, 218 / 256) - quantile(sorted, 51 / 256)) / 1.878) * (1 + 3 / sorted.length);
  return (100 * (cube.values[at(t)] - quantile(sorted, 0.5))) / Math.hypot(spread, 200);
}

it('scores as the formula says, for any width, cloud, length of history and limits on it', () => {
  const years = fc.integer({ min: 1, max: 20 });
  const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 19 }), years, years, (seed, width, a, b) => {
    const options = resolveAlertOptions({
      baselineYears: Math.max(a, b),
      minHistoryYears: Math.ceil(Math.min(a, b) / 3),
    });
    const cell = ({ random }) => [1.8 * random.uniform() - 0.9, random.below(Flag.snow + 1)];
    const cube = simulate(cell, { width, height: 1, seed, last: '2023-12-31' });
    const random = seededRandom(seed);
    const anyDay = (first) => (random.below(2) ? 0 : cube.days[first + random.below(200)]);
    const [since, onset] = [0, 300].map((first) => Uint16Array.from({ length: width }, () => anyDay(first)));
    const baseline = new Baseline(cube, beginBlock(cube, new Periods(cube), options).byComposite, options);
    const states = new Uint16Array(COLUMNS.length * width);
    states.set([...since.map((_, pixel) => Math.sign(pixel)), ...since, ...onset]);
    setStates(states);
    for (let t = 0; t < cube.days.length; t += 1 + random.below(40)) {
      baseline.score(t).forEach((score, pixel) => {
        const wanted = expected(cube, t, pixel, [since[pixel], onset[pixel]], options);
        expect(Math.abs(score - wanted)).toBeLessThan(1 + Math.abs(wanted) / 200);
      });
    }
  });
  fc.assert(property, { seed: 3, numRuns: 30 });
});
