import { deflateSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compressTile } from '../../src/raster/cog/compress.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { seededRandom } from '../../src/util/random.js';

const FULL = { width: 128, height: 128 };

function differencesOf(pixels, size, tile) {
  const differences = new Int16Array(tile.width * tile.height);
  pixels.forEach((value, cell) => {
    const [x, y] = [cell % size.width, Math.floor(cell / size.width)];
    differences[y * tile.width + x] = value - (x > 0 ? pixels[cell - 1] : 0);
  });
  return Buffer.from(differences.buffer);
}

function expectRoundTrip(pixels, size, tile) {
  expect(inflateSync(compressTile(pixels, size, tile)).equals(differencesOf(pixels, size, tile))).toBe(true);
}

describe('a compressed tile', () => {
  it('inflates to the differences, whatever its size, noise and runs', () => {
    const side = fc.integer({ min: 1, max: 128 });
    const images = [side, side, fc.constantFrom(0, 0.001, 0.02, 0.3, 1), fc.constantFrom(2, 300, 65536), fc.nat()];
    const property = fc.property(...images, (width, height, changing, range, seed) => {
      const random = seededRandom(seed);
      let value = 0;
      const pixels = new Int16Array(width * height).map(() =>
        random.uniform() < changing ? (value = random.below(range)) : value,
      );
      const tile = { width: 16 * Math.ceil(width / 16), height: 16 * Math.ceil(height / 16) };
      expectRoundTrip(pixels, { width, height }, tile);
    });
    fc.assert(property, { seed: 3, numRuns: 400 });
  });

  it('takes a run of zeros of every length', () => {
    for (let cell = 0; cell < 2100; cell += 8) {
      const size = { width: 2112, height: 1 };
      expectRoundTrip(new Int16Array(size.width).fill(7, cell), size, { ...size, height: 16 });
    }
  });

  it("keeps codes within deflate's limit when counts follow Fibonacci's numbers", () => {
    const counts = [1, 2];
    while (counts.length < 20) counts.push(counts.at(-1) + counts.at(-2));
    const bytes = new Uint8Array(2 * 128 * 128).fill(20);
    bytes.set(counts.flatMap((count, at) => Array(count).fill(at + 1)));
    const pixels = new Int16Array(bytes.buffer);
    for (let cell = 0; cell < pixels.length; cell++) if (cell % 128 > 0) pixels[cell] += pixels[cell - 1];
    expectRoundTrip(pixels, FULL, FULL);
  });

  it("is within 5 % of zlib's default size on a simulated scene, and tiny when empty", () => {
    const { ndvi } = new Landscape(FULL).observe('2020-07-11', { x: 0, y: 0, ...FULL });
    const reference = deflateSync(differencesOf(ndvi, FULL, FULL)).length;
    expect(compressTile(ndvi, FULL, FULL).length).toBeLessThan(1.05 * reference);
    expect(compressTile(new Int16Array(128 * 128), FULL, FULL).length).toBeLessThan(100);
  });
});
