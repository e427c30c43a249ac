import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Flag, NODATA } from '../../src/raster/cube.js';
import { gatherPlanes } from '../../src/store/planes.js';
import { decodePlanes, encodePlanes } from '../../src/store/state-object.js';
import { seededRandom } from '../../src/util/random.js';

const KINDS = {
  smooth: (random, cell) => 5000 + cell / 8 + 50 * random(),
  noise: (random) => 65536 * random() - 32768,
  extremes: (random) => (random() < 0.5 ? 32767 : -32767),
  spikes: (random) => (random() < 0.05 ? 30000 : 0),
  holes: (random) => (random() < 0.6 ? NODATA : 9000 * random()),
  empty: () => NODATA,
  stepped: (random) => (random() < 0.1 ? NODATA : 16 * Math.floor(4096 * random() - 2048)),
};

function planesOf(cells, kinds, seed) {
  const random = seededRandom(seed).uniform;
  return kinds.map((kind, t) => {
    const values = Int16Array.from({ length: cells }, (_, cell) => KINDS[kind](random, cell));
    const pixels = Uint32Array.from([...values.keys()].filter(() => random() < 0.1));
    const screened = { pixels, estimates: Int16Array.from(pixels, () => 1e4 * random()) };
    return [`date ${t}`, { values, flags: Uint8Array.from(values, () => 8 * random()), screened }];
  });
}

describe('a state object of planes', () => {
  it('gives back exactly what went in, at any size and with any values', () => {
    const side = fc.integer({ min: 1, max: 50 });
    const kinds = fc.array(fc.constantFrom(...Object.keys(KINDS)), { minLength: 1, maxLength: 7 });
    const property = fc.property(side, side, kinds, fc.nat(), (width, height, chosen, seed) => {
      const set = gatherPlanes(planesOf(width * height, chosen, seed));
      const back = decodePlanes(encodePlanes(set, { width, height }), 'the object');
      for (const name of Object.keys(set)) expect(back[name].join(), name).toBe(set[name].join());
    });
    fc.assert(property, { seed: 3, numRuns: 150 });
  });

  it('packs smooth values into under half their bytes', () => {
    const planes = planesOf(1024, ['smooth', 'smooth'], 1).map(([key, { values }]) => [
      key,
      { values, flags: new Uint8Array(1024) },
    ]);
    expect(encodePlanes(gatherPlanes(planes), { width: 32, height: 32 }).length).toBeLessThan(2048);
  });

  it('saves four bits on each gap if all their values are multiples of 16', () => {
    const random = seededRandom(1);
    const flags = Uint8Array.from({ length: 4096 }, () => (random.below(2) ? Flag.cloud : Flag.good));
    const exact = Int16Array.from(flags, () => 5000 + 400 * random.normal());
    const stepped = exact.map((value, cell) => (flags[cell] === Flag.cloud ? value & ~15 : value));
    const bitsOf = (values) =>
      8 * encodePlanes(gatherPlanes([['date', { values, flags }]]), { width: 64, height: 64 }).length;
    expect((bitsOf(exact) - bitsOf(stepped)) / 2048).toBeCloseTo(4, 0);
  });
});
