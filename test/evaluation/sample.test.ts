import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defaultAreaCount, chooseSampleAreas } from '../../src/evaluation/sample.js';

test('draws as many different sample areas as it can, and none without land', () => {
  const lands = fc.array(fc.constantFrom(0, 3, 1024), { maxLength: 80, size: 'max' });
  const property = fc.property(lands, fc.integer({ min: 1, max: 30 }), fc.nat(), (land, wanted, seed) => {
    const areas = new Set(chooseSampleAreas(land, wanted, seed));
    expect(areas.size).toBe(Math.min(wanted, land.filter(Boolean).length));
    expect([...areas].every((at) => land[at] > 0)).toBe(true);
  });
  fc.assert(property, { seed: 4 });
});

test('reaches across the tile, passes over islets, and changes with the seed', () => {
  const land = Array.from({ length: 1000 }, (_, at) => (at % 2 ? 1024 : 5));
  const areas = chooseSampleAreas(land, 10, 1);
  expect(areas.map((at) => Math.floor(at / 100))).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  expect(areas.every((at) => land[at] === 1024)).toBe(true);
  expect(chooseSampleAreas(land, 10, 2)).not.toEqual(areas);
});

test('takes fewer sample areas by default as the dates and tiles grow', () => {
  expect(
    [
      [23, 1],
      [230, 1],
      [230, 3],
      [4096, 1],
    ].map(([dates, tiles]) => defaultAreaCount(32, dates, tiles)),
  ).toEqual([64, 17, 6, 2]);
});
