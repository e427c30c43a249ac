/**
 * Writes the fetched chunks of a remote TIFF as a sparse TIFF of the same size and layout, still compressed. It has only
 * the tags that are needed to decode it, and the ordinary reader reads it.
 */
import { open } from 'node:fs/promises';
import { VerdureError } from '../../errors.js';
import { isFloat, type Layout } from '../../raster/geotiff/layout.js';
import type { Tiff } from '../../raster/geotiff/open.js';
import type { RemoteFile } from './remote-file.js';
import type { ChunkRange } from './remote-tiff.js';

type Field = [tag: number, values: ArrayLike<number> | string];

const [ASCII, LONG] = [2, 4];
const [HEADER_BYTES, ENTRY_BYTES] = [8, 12];
const MAX_BYTES = 2 ** 32 - 2 ** 28;

/** What the chunks that were not fetched read as. Without a nodata value they would read as 0, which is data. */
function absentValue({ tags, layout: { type, byteCounts } }: Tiff): string {
  const isSparse = Array.prototype.includes.call(byteCounts, 0);
  const fill = isFloat(type) ? 'nan' : type === Int16Array ? '-32768' : type === Uint16Array ? '65535' : '0';
  return tags.text('GDAL_NODATA') ?? (isSparse ? '0' : fill);
}

function fieldsOf(tiff: Tiff, offsets: Uint32Array, byteCounts: Uint32Array): Field[] {
  const { layout } = tiff;
  const each = (value: number): number[] => new Array<number>(layout.bands).fill(value);
  const chunks: Field[] = tiff.tags.number('TileWidth')
    ? [
        [322, [layout.chunkWidth]],
        [323, [layout.chunkHeight]],
        [324, offsets],
        [325, byteCounts],
      ]
    : [
        [273, offsets],
        [278, [layout.chunkHeight]],
        [279, byteCounts],
      ];
  const fields: Field[] = [
    [256, [layout.width]],
    [257, [layout.height]],
    [258, each(8 * layout.type.BYTES_PER_ELEMENT)],
    [259, [layout.compression]],
    [277, [layout.bands]],
    [284, [layout.chunkBands === layout.bands ? 1 : 2]],
    [317, [layout.predictor]],
    [339, each(tiff.tags.number('SampleFormat') ?? 1)],
    [42113, `${absentValue(tiff)}\0`],
    [50674, [4, layout.lercWrapper]],
  ];
  return [...fields, ...chunks].sort(([a], [b]) => a - b);
}

/** The header, and the directory that is to lie at `position`. They have the byte order of the chunks. */
function encode(fields: Field[], position: number, { littleEndian }: Layout): [header: Buffer, directory: Buffer] {
  const numbers = (size: 2 | 4, values: ArrayLike<number>): Buffer => {
    const bytes = Buffer.alloc(size * values.length);
    for (let at = 0; at < values.length; at++)
      bytes[littleEndian ? 'writeUIntLE' : 'writeUIntBE'](values[at], size * at, size);
    return bytes;
  };
  const [entries, overflow] = [[numbers(2, [fields.length])], [numbers(4, [0])]];
  let end = position + 2 + ENTRY_BYTES * fields.length + 4;
  for (const [tag, values] of fields) {
    const isText = typeof values === 'string';
    const bytes = isText ? Buffer.from(values, 'latin1') : numbers(4, values);
    const fits = bytes.length <= 4;
    entries.push(numbers(2, [tag, isText ? ASCII : LONG]), numbers(4, [values.length]));
    entries.push(fits ? Buffer.concat([bytes], 4) : numbers(4, [end]));
    if (!fits) end += overflow[overflow.push(bytes) - 1].length;
  }
  const header = [Buffer.from(littleEndian ? 'II' : 'MM'), numbers(2, [42]), numbers(4, [position])];
  return [Buffer.concat(header), Buffer.concat([...entries, ...overflow])];
}

/** Fetch `ranges` of `file`, one at a time, into a new TIFF at `path`. */
export async function writeSparseCopy(file: RemoteFile, tiff: Tiff, ranges: ChunkRange[], path: string): Promise<void> {
  const { layout } = tiff;
  if (ranges.reduce((sum, { length }) => sum + length, 0) > MAX_BYTES) {
    throw new VerdureError('INPUT', `The wanted part of ${file.label} is over 3.75 GiB. Give a smaller area.`);
  }
  const [offsets, byteCounts] = [0, 1].map(() => new Uint32Array(layout.offsets.length));
  const copy = await open(path, 'w');
  try {
    let position = HEADER_BYTES;
    await copy.appendFile(Buffer.alloc(HEADER_BYTES));
    for (const { offset, length, chunks } of ranges) {
      const bytes = await file.read(offset, length);
      if (bytes.length < length) throw new VerdureError('INPUT', `${file.label} is cut short. Tell its provider.`);
      await copy.appendFile(bytes);
      for (const chunk of chunks) {
        offsets[chunk] = position + layout.offsets[chunk] - offset;
        byteCounts[chunk] = layout.byteCounts[chunk];
      }
      position += length;
    }
    const [header, directory] = encode(fieldsOf(tiff, offsets, byteCounts), position, layout);
    await copy.appendFile(directory);
    await copy.write(header, 0, HEADER_BYTES, 0);
  } finally {
    await copy.close();
  }
}
