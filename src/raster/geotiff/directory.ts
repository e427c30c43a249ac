import { TiffFault } from './faults.js';

/** The tags that are read, by their names in the TIFF and GeoTIFF specifications. */
const TAGS = {
  NewSubfileType: 254,
  ImageWidth: 256,
  ImageLength: 257,
  BitsPerSample: 258,
  Compression: 259,
  StripOffsets: 273,
  SamplesPerPixel: 277,
  RowsPerStrip: 278,
  StripByteCounts: 279,
  PlanarConfiguration: 284,
  Predictor: 317,
  TileWidth: 322,
  TileLength: 323,
  TileOffsets: 324,
  TileByteCounts: 325,
  ExtraSamples: 338,
  SampleFormat: 339,
  ModelPixelScale: 33550,
  ModelTiepoint: 33922,
  ModelTransformation: 34264,
  GeoKeyDirectory: 34735,
  GeoDoubleParams: 34736,
  GeoAsciiParams: 34737,
  GDAL_METADATA: 42112,
  GDAL_NODATA: 42113,
  LercParameters: 50674,
};
type TagName = keyof typeof TAGS;
/** The other numeric tags hold counts, codes and offsets, whatever type a damaged file gives them. */
const REAL_TAGS: TagName[] = ['ModelPixelScale', 'ModelTiepoint', 'ModelTransformation', 'GeoDoubleParams'];

/** One image's tags. A value is read from the file when it is asked for. */
export interface Tags {
  numbers(name: TagName): Float64Array | undefined;
  number(name: TagName): number | undefined;
  text(name: TagName): string | undefined;
  /** The tags of the next image: an overview, a mask or another page. */
  next(): Tags | undefined;
}

export type ReadBytes = (offset: number, length: number) => Uint8Array;
type Getter = (view: DataView, at: number, littleEndian: boolean) => number;

const [SHORT, LONG, LONG8] = [3, 4, 16];
const FIELD_TYPES: Record<number, [bytes: number, get: Getter]> = {
  1: [1, (view, at) => view.getUint8(at)],
  2: [1, (view, at) => view.getUint8(at)],
  [SHORT]: [2, (view, at, little) => view.getUint16(at, little)],
  [LONG]: [4, (view, at, little) => view.getUint32(at, little)],
  8: [2, (view, at, little) => view.getInt16(at, little)],
  9: [4, (view, at, little) => view.getInt32(at, little)],
  11: [4, (view, at, little) => view.getFloat32(at, little)],
  12: [8, (view, at, little) => view.getFloat64(at, little)],
  [LONG8]: [8, (view, at, little) => Number(view.getBigUint64(at, little))],
};
const MAX_VALUES = 2 ** 24;
const MAX_ENTRIES = 4096;

/** The first image's tags, of a classic TIFF or a BigTIFF. Every length is checked before it is allocated. */
export function readDirectory(read: ReadBytes, fileSize: number): { tags: Tags; littleEndian: boolean } {
  const viewAt = (offset: number, length: number): DataView => {
    if (offset + length > fileSize) throw new TiffFault('is cut short, or its header is damaged');
    const bytes = read(offset, length);
    return new DataView(bytes.buffer, bytes.byteOffset, length);
  };
  const start = viewAt(0, 8);
  const littleEndian = start.getUint16(0) === 0x4949;
  const version = start.getUint16(2, littleEndian);
  if (version !== 42 && version !== 43) throw new TiffFault('is not a TIFF file');
  const [word, getWord] = FIELD_TYPES[version === 43 ? LONG8 : LONG];
  const [countBytes, getCount] = FIELD_TYPES[version === 43 ? LONG8 : SHORT];
  const entryBytes = 4 + 2 * word;

  function directoryAt(offset: number): Tags {
    const count = getCount(viewAt(offset, countBytes), 0, littleEndian);
    if (offset === 0 || count > MAX_ENTRIES) throw new TiffFault('was never finished, or its header is damaged');
    const entries = viewAt(offset + countBytes, count * entryBytes + word);
    const entryOffsets = new Map<number, number>();
    for (let at = 0; at < count * entryBytes; at += entryBytes)
      entryOffsets.set(entries.getUint16(at, littleEndian), at);

    const field = (name: TagName, maxCount: number) => {
      const at = entryOffsets.get(TAGS[name]);
      if (at === undefined) return undefined;
      const [type, length] = [entries.getUint16(at + 2, littleEndian), getWord(entries, at + 4, littleEndian)];
      if (!FIELD_TYPES[type] || length > MAX_VALUES) throw new TiffFault(`has a damaged header (its ${name} tag)`);
      const [size, get] = FIELD_TYPES[type];
      const wanted = Math.min(length, maxCount);
      const view =
        size * length <= word
          ? new DataView(entries.buffer, entries.byteOffset + at + 4 + word, size * wanted)
          : viewAt(getWord(entries, at + 4 + word, littleEndian), size * wanted);
      return { view, size, get, length: wanted };
    };
    const numbers = (name: TagName, maxCount = Infinity): Float64Array | undefined => {
      const found = field(name, maxCount);
      if (!found) return undefined;
      const values = new Float64Array(found.length);
      for (let at = 0; at < values.length; at++) values[at] = found.get(found.view, at * found.size, littleEndian);
      if (!REAL_TAGS.includes(name) && !values.every((value) => Number.isInteger(value) && value >= 0)) {
        throw new TiffFault(`has a damaged header (its ${name} tag)`);
      }
      return values;
    };
    return {
      numbers,
      number: (name) => numbers(name, 1)?.[0],
      text(name) {
        const view = field(name, Infinity)?.view;
        return view && new TextDecoder().decode(view).replace(/\0$/, '');
      },
      next() {
        const following = getWord(entries, count * entryBytes, littleEndian);
        return following ? directoryAt(following) : undefined;
      },
    };
  }
  return { tags: directoryAt(getWord(viewAt(word, word), 0, littleEndian)), littleEndian };
}
