import { constants, deflateSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { inflate } from '../../src/raster/geotiff/inflate.js';
import { seededRandom } from '../../src/util/random.js';

const RUNS = { seed: 1, numRuns: Number(process.env.INFLATE_RUNS ?? 300) };
const { Z_DEFAULT_STRATEGY, Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE } = constants;

/** Bytes of very unequal frequency, which get long codes, mixed with repeats from near and far. */
function bytesLike({ seed, length, repeats, skew }) {
  const [random, bytes] = [seededRandom(seed).uniform, Buffer.alloc(length)];
  for (let at = 0; at < length;) {
    const distance = Math.ceil(at ** random());
    const end = at > 0 && random() < repeats ? Math.min(length, at + 600 ** random()) : at;
    for (; at < end; at++) bytes[at] = bytes[at - distance];
    bytes[at++] = -Math.log(1 - random()) * skew;
  }
  return bytes;
}

const samples = (maxLength) =>
  fc
    .record({
      seed: fc.nat(),
      length: fc.oneof(fc.nat(40), fc.nat(maxLength)),
      repeats: fc.constantFrom(0, 0.01, 0.3, 1),
      skew: fc.constantFrom(0, 1.5, 10, 1000),
      level: fc.constantFrom(0, 1, 6, 9),
      memLevel: fc.constantFrom(1, 8),
      strategy: fc.constantFrom(Z_DEFAULT_STRATEGY, Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE),
    })
    .map(({ level, memLevel, strategy, ...kind }) => {
      const bytes = bytesLike(kind);
      return { bytes, stream: deflateSync(bytes, { level, memLevel, strategy }) };
    });

function attempt(unpack) {
  try {
    return Buffer.from(unpack()).toString('hex');
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) throw error;
    return 'refused';
  }
}

describe('inflate', () => {
  it('gives back what zlib packed, in stored, fixed and dynamic blocks', () => {
    const property = fc.property(samples(80_000), ({ bytes, stream }) =>
      bytes.equals(inflate(stream, bytes.length || 1)),
    );
    fc.assert(property, RUNS);
  });

  it('gives no more than its limit', () => {
    const property = fc.property(samples(3000), ({ bytes, stream }) => {
      if (bytes.length > 0) expect(attempt(() => inflate(stream, bytes.length - 1))).toBe('refused');
    });
    fc.assert(property, RUNS);
  });

  it('refuses a stream that is cut short, even just after reading it whole', () => {
    const property = fc.property(samples(3000), fc.nat(), ({ stream }, cut) => {
      inflate(stream, 3000);
      expect(attempt(() => inflate(stream.subarray(0, cut % stream.length), 3000))).toBe('refused');
    });
    fc.assert(property, RUNS);
  });

  it('refuses a damaged stream, unless its bytes come out unharmed', () => {
    const property = fc.property(samples(3000), fc.nat(), fc.nat(7), ({ bytes, stream }, place, bit) => {
      const damaged = Buffer.from(stream);
      damaged[place % damaged.length] ^= 1 << bit;
      const ofZlib = attempt(() => inflateSync(damaged, { maxOutputLength: 3000 }));
      const allowed = ofZlib === 'refused' ? ['refused', bytes.toString('hex')] : [ofZlib];
      expect(allowed).toContain(attempt(() => inflate(damaged, 3000)));
    });
    fc.assert(property, { ...RUNS, numRuns: 5 * RUNS.numRuns });
  });
});
