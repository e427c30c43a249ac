import fc from 'fast-check';
import { intersection } from 'polyclip-ts';
import { describe, expect, it } from 'vitest';
import { Key, MODIS_RADIUS } from '../../src/raster/crs.js';
import { loadProjection } from '../../src/raster/projection.js';
import { coveredFractions, shapesOn, shapeWithin } from '../../src/vector/coverage.js';
import { boxPolygon, signedArea } from '../../src/vector/polygons.js';
import { square } from './support.js';

const coded = (modelType, key, code) => ({
  keys: [1, 1, 0, 2, Key.modelType, 0, 1, modelType, key, 0, 1, code],
  doubles: [],
  ascii: '',
});
const DEGREES = coded(2, Key.geographicCode, 4326);
const SINUSOIDAL = {
  keys: [1, 1, 0, 3, Key.modelType, 0, 1, 1, Key.semiMajor, 34736, 1, 0, Key.transformation, 0, 1, 24],
  doubles: [MODIS_RADIUS],
  ascii: '',
};
const RADIANS = Math.PI / 180;
const TILE = MODIS_RADIUS * 10 * RADIANS;

const modis = (h, v) => ({
  width: 120,
  height: 120,
  origin: [(h - 18) * TILE, (9 - v) * TILE],
  step: [TILE / 120, -TILE / 120],
  crs: SINUSOIDAL,
});
const shapeOn = async (grid, polygons) => shapesOn(grid, await loadProjection(grid))(polygons);
const sum = (values) => values.reduce((a, b) => a + b, 0);

async function pixelsCovered(grid, polygons) {
  const shape = await shapeOn(grid, polygons);
  return shape ? sum(coveredFractions(shape, shape.bounds)) : 0;
}

describe('coveredFractions', () => {
  const grid = { width: 6, height: 6, origin: [0, 6], step: [1, -1], crs: DEGREES };

  it('equals the area that a polygon clipper finds in each pixel, in any region', async () => {
    const radii = fc.array(fc.integer({ min: 10, max: 50 }), { minLength: 5, maxLength: 9 });
    const place = fc.integer({ min: 0, max: 3 });
    const property = fc.asyncProperty(radii, place, place, fc.boolean(), async (lengths, x, y, isReversed) => {
      const star = lengths.map((length, at) => {
        const angle = (2 * Math.PI * at) / lengths.length;
        return [3 + (length / 10) * Math.cos(angle), 3 + (length / 10) * Math.sin(angle)];
      });
      const polygon = [isReversed ? star.toReversed() : star, square(2.7, 2.6, 0.6)];
      const region = { x, y, width: 3, height: 3 };
      const shape = shapeWithin(await shapeOn(grid, [polygon]), region);
      const fractions = shape ? coveredFractions(shape, region) : new Float64Array(9);
      fractions.forEach((fraction, at) => {
        const pieces = intersection(polygon, [square(x + (at % 3), 5 - y - Math.floor(at / 3), 1)]);
        expect(fraction).toBeCloseTo(sum(pieces.flat().map(signedArea)), 8);
      });
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it('measures a polygon within one pixel, and counts an overlap once', async () => {
    expect(await pixelsCovered(grid, [[square(1.2, 1.2, 0.01)]])).toBeCloseTo(1e-4, 10);
    expect(await pixelsCovered(grid, [[square(0, 0, 2)], [square(1, 1, 2)]])).toBe(7);
  });

  it.for([
    [
      [-88, 12, -78, 23],
      [
        [9, 7],
        [10, 7],
        [9, 6],
        [10, 6],
      ],
    ],
    [
      [178, -19, -177, -16],
      [
        [34, 10],
        [35, 10],
        [0, 10],
        [1, 10],
      ],
    ],
    [
      [-5, -5, 5, 5],
      [
        [17, 8],
        [18, 8],
        [17, 9],
        [18, 9],
      ],
    ],
  ])('finds the area on the sphere of the box %j, across MODIS tiles', async ([box, tiles]) => {
    const found = sum(await Promise.all(tiles.map(([h, v]) => pixelsCovered(modis(h, v), [boxPolygon(box)]))));
    const width = ((box[2] - box[0] + 360) % 360) * RADIANS;
    const area = MODIS_RADIUS ** 2 * width * (Math.sin(box[3] * RADIANS) - Math.sin(box[1] * RADIANS));
    expect(found).toBeCloseTo(area / (TILE / 120) ** 2, 1);
  });

  it('covers all of a grid with the whole world, and none of it with the far side', async () => {
    const utm = {
      width: 10,
      height: 10,
      origin: [800_000, 8_200_000],
      step: [5000, -5000],
      crs: coded(1, Key.projectedCode, 32760),
    };
    const polar = {
      width: 10,
      height: 10,
      origin: [-5e5, 5e5],
      step: [1e5, -1e5],
      crs: coded(1, Key.projectedCode, 3413),
    };
    const pacific = { width: 10, height: 10, origin: [0, 90], step: [36, -18], crs: DEGREES };
    for (const each of [utm, polar, pacific])
      expect(await pixelsCovered(each, [boxPolygon([-180, -90, 180, 90])])).toBeCloseTo(100, 5);
    expect(await shapeOn(utm, [boxPolygon([-60, -40, 60, 40])])).toBeUndefined();
    expect(await pixelsCovered(pacific, [boxPolygon([-18, 0, 18, 18])])).toBeCloseTo(1, 6);
  });
});
