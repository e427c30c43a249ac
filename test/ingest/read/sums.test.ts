import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sumValues } from '../../../src/ingest/read/sums.js';
import { reconcile } from '../../../src/ingest/read/values.js';
import { Flag, NODATA } from '../../../src/raster/cube.js';
import { seededRandom } from '../../../src/util/random.js';
import { emptySums, MASK_VALUES, ZONES_ACROSS } from '../../../src/window/scene-stats.js';

const OUT_OF_RANGE = 32767;
const EDGES = [NODATA, 10000, ...MASK_VALUES.flatMap((value) => [value, value + 300, value + 301])];

/** Some are wider, and some larger, than the strips in which the kernel works. */
const sizes = fc.oneof(
  {
    weight: 8,
    arbitrary: fc.record({ width: fc.integer({ min: 1, max: 40 }), height: fc.integer({ min: 1, max: 20 }) }),
  },
  fc.constantFrom({ width: 33_001, height: 2 }, { width: 701, height: 210 }),
);

function cellsOf(random, { width, height }, special) {
  const draw = () => (random() < 0.3 ? special[Math.floor(random() * special.length)] : 20_000 * random() - 10_000);
  return Int16Array.from({ length: width * height }, draw);
}

describe("a scene's cells", () => {
  it('add up to what a plain loop finds', () => {
    const property = fc.property(sizes, fc.nat(9), fc.nat(9), fc.nat(), (size, above, below, seed) => {
      const values = cellsOf(seededRandom(seed).uniform, size, EDGES);
      const tile = { width: size.width, height: above + size.height + below };
      const expected = emptySums();
      values.forEach((value, cell) => {
        if (value === NODATA) return;
        const down = Math.floor(((above + Math.floor(cell / size.width)) * ZONES_ACROSS) / tile.height);
        const zone = down * ZONES_ACROSS + Math.floor(((cell % size.width) * ZONES_ACROSS) / size.width);
        expected.zoneCounts[zone]++;
        expected.zoneSums[zone] += value;
        expected.squares += value * value;
        expected.peak = Math.max(expected.peak, Math.abs(value));
        MASK_VALUES.forEach((mask, at) => {
          if (Math.abs(value - mask) <= 300) expected[value === mask ? 'exact' : 'close'][at]++;
        });
      });
      expect(sumValues({ values, outOfRange: 0 }, { x: 0, y: above, ...size }, tile)).toEqual(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('keep a value only where it is valid and observed', () => {
    const property = fc.property(sizes, fc.nat(), (size, seed) => {
      const random = seededRandom(seed).uniform;
      const values = cellsOf(random, size, [NODATA, OUT_OF_RANGE]);
      const flags = Uint8Array.from(values, () => 6 * random());
      const isSeen = (cell) => flags[cell] <= Flag.marginal;
      const isValid = (cell) => Math.abs(values[cell]) <= 10000;
      const keptValues = values.map((value, cell) => (isSeen(cell) && isValid(cell) ? value : NODATA));
      const keptFlags = flags.map((flag, cell) => (isSeen(cell) && !isValid(cell) ? Flag.missing : flag));
      const outOfRange = values.filter((value, cell) => value === OUT_OF_RANGE && isSeen(cell)).length;
      expect(reconcile(values, flags)).toBe(outOfRange);
      expect(values.findIndex((value, cell) => value !== keptValues[cell] || flags[cell] !== keptFlags[cell])).toBe(-1);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
