import { fstatSync } from 'node:fs';
import type { Region } from '../../../raster/cube.js';
import { readAt, withFile, writeAt } from '../../../util/files.js';
import type { Rearrangement } from './reading.js';

const SLAB_VALUES = 2 ** 23;

/** A run of indices along one dimension. */
interface Span {
  start: number;
  count: number;
}

/** One dimension of the output: `count` values, of which the first is `first` and each next one `stride` further on. */
interface Walk {
  first: number;
  stride: number;
  count: number;
}

/** For each stored dimension, the indices that `part` of the north-up image needs. */
export function spansOf({ sizes, x, y, eastFirst }: Rearrangement, southFirst: boolean, part: Region): Span[] {
  const span = (start: number, count: number, size: number, reversed: boolean): Span => {
    return { start: reversed ? size - start - count : start, count };
  };
  return sizes.map((size, at) => {
    if (at === x) return span(part.x, part.width, size, eastFirst);
    return at === y ? span(part.y, part.height, size, southFirst) : { start: 0, count: size };
  });
}

/** Where the bands, rows and columns of the output lie in a raw copy that is cropped in its last two dimensions. */
function walksOf(plan: Rearrangement, southFirst: boolean, spans: Span[]): { base: number; walks: Walk[] } {
  const isCropped = (at: number): boolean => at >= spans.length - 2;
  const copied = plan.sizes.map((size, at) => (isCropped(at) ? spans[at].count : size));
  const strides = copied.map((_, at) => copied.slice(at + 1).reduce((product, size) => product * size, 1));
  const walk = (at: number | undefined, reversed: boolean): Walk => {
    if (at === undefined) return { first: 0, stride: 0, count: 1 };
    const { start, count } = spans[at];
    const first = (isCropped(at) ? 0 : start) + (reversed ? count - 1 : 0);
    return { first: first * strides[at], stride: reversed ? -strides[at] : strides[at], count };
  };
  const base = plan.held.reduce((sum, index, at) => sum + index * strides[at], 0);
  return { base, walks: [walk(plan.series, false), walk(plan.y, southFirst), walk(plan.x, plan.eastFirst)] };
}

/**
 * Write `part` of a variable to `to` as raw floats: band by band, north to south, west to east. `from` holds raw floats
 * in stored order. It is read in slabs along its slowest dimension, so memory does not grow with the length of that.
 * Returns the number of bands.
 */
export function rearrange(from: string, to: string, plan: Rearrangement, southFirst: boolean, part: Region): number {
  const { base, walks } = walksOf(plan, southFirst, spansOf(plan, southFirst, part));
  const Floats = plan.wide ? Float64Array : Float32Array;
  const bytes = Floats.BYTES_PER_ELEMENT;
  const places = [plan.series ?? Infinity, plan.y, plan.x];
  const slowest = walks[places.indexOf(Math.min(...places))];
  const perSlab = Math.max(1, Math.floor(SLAB_VALUES / Math.abs(slowest.stride)));
  const [lowest, highest] = plan.valid ?? [-Infinity, Infinity];

  function copySlab(input: number, output: number, start: number, count: number): void {
    const slab = { first: slowest.first + start * slowest.stride, stride: slowest.stride, count };
    const [bands, rows, columns] = walks.map((walk) => (walk === slowest ? slab : walk));
    const [band0, row0, column0] = walks.map((walk) => (walk === slowest ? start : 0));
    const offset = base + Math.min(slab.first, slab.first + (count - 1) * slab.stride);
    const source = new Floats(Math.min(count * Math.abs(slab.stride), fstatSync(input).size / bytes - offset));
    readAt(input, source, offset * bytes);
    const plane = new Floats(rows.count * columns.count);
    const runLength = columns.count === part.width ? plane.length : columns.count;
    for (let band = 0; band < bands.count; band++) {
      const corner = base - offset + bands.first + band * bands.stride + rows.first + columns.first;
      for (let row = 0, cell = 0; row < rows.count; row++) {
        for (let column = 0; column < columns.count; column++) {
          const stored = source[corner + row * rows.stride + column * columns.stride];
          const value = plan.signedBytes && stored > 127 ? stored - 256 : stored;
          plane[cell++] = value >= lowest && value <= highest ? value : NaN;
        }
      }
      for (let run = 0; run * runLength < plane.length; run++) {
        const cell = ((band0 + band) * part.height + row0 + run) * part.width + column0;
        writeAt(output, plane.subarray(run * runLength, (run + 1) * runLength), cell * bytes);
      }
    }
  }

  withFile(from, 'r', (input) =>
    withFile(to, 'w', (output) => {
      for (let start = 0; start < slowest.count; start += perSlab) {
        copySlab(input, output, start, Math.min(perSlab, slowest.count - start));
      }
    }),
  );
  return walks[0].count;
}
