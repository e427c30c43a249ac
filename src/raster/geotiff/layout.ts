import type { Tags } from './directory.js';
import { TiffFault, UnsupportedTiff } from './faults.js';

const SAMPLE_TYPES = {
  '1:8': Uint8Array,
  '2:8': Int8Array,
  '1:16': Uint16Array,
  '2:16': Int16Array,
  '1:32': Uint32Array,
  '2:32': Int32Array,
  '3:32': Float32Array,
  '3:64': Float64Array,
};

export type SampleType = (typeof SAMPLE_TYPES)[keyof typeof SAMPLE_TYPES];
export type Samples = InstanceType<SampleType>;

export const isFloat = (type: SampleType): boolean => type === Float32Array || type === Float64Array;

export const Compression = {
  none: 1,
  lzw: 5,
  deflate: 8,
  packBits: 32773,
  oldDeflate: 32946,
  lerc: 34887,
  lzma: 34925,
  zstd: 50000,
} as const;

/** The highest compression ratio of each format. A header that implies more is damaged. */
const MAX_RATIO: Record<number, number> = {
  [Compression.none]: 1,
  [Compression.lzw]: 3000,
  [Compression.deflate]: 1040,
  [Compression.oldDeflate]: 1040,
  [Compression.packBits]: 64,
  [Compression.lzma]: 8000,
  [Compression.zstd]: 40_000,
  [Compression.lerc]: Infinity,
};

const MAX_SIDE = 1_000_000;
const MAX_CHUNK_BYTES = 2 ** 30;

/** How an image is stored. A chunk is a tile or a strip. */
export interface Layout {
  width: number;
  height: number;
  bands: number;
  type: SampleType;
  littleEndian: boolean;
  compression: number;
  predictor: number;
  /** What LERC data is wrapped in: 0 nothing, 1 Deflate, 2 Zstandard. */
  lercWrapper: number;
  chunkWidth: number;
  chunkHeight: number;
  /** Samples per pixel within one chunk: `bands` when they are interleaved, else 1. */
  chunkBands: number;
  across: number;
  down: number;
  offsets: ArrayLike<number>;
  byteCounts: ArrayLike<number>;
}

export const rowBytes = (layout: Layout): number =>
  layout.chunkWidth * layout.chunkBands * layout.type.BYTES_PER_ELEMENT;

/** The rows of a chunk that lie within the image. */
function rowsOf(layout: Layout, chunk: number): number {
  const top = (Math.floor(chunk / layout.across) % layout.down) * layout.chunkHeight;
  return Math.min(layout.chunkHeight, layout.height - top);
}

function readGeometry(tags: Tags) {
  const [width, height] = [tags.number('ImageWidth') ?? 0, tags.number('ImageLength') ?? 0];
  const bands = tags.number('SamplesPerPixel') ?? 1;
  const tiled = tags.number('TileWidth') !== undefined;
  const chunkWidth = tags.number('TileWidth') ?? width;
  const chunkHeight = tiled
    ? (tags.number('TileLength') ?? 0)
    : Math.min(tags.number('RowsPerStrip') || height, height);
  const sizes = [width, height, chunkWidth, chunkHeight];
  if (!sizes.every((size) => Number.isInteger(size) && size > 0 && size <= MAX_SIDE) || !(bands > 0 && bands < 65536)) {
    throw new TiffFault(`claims to be ${width} x ${height} x ${bands} in blocks of ${chunkWidth} x ${chunkHeight}`);
  }
  const chunkBands = tags.number('PlanarConfiguration') === 2 ? 1 : bands;
  const [across, down] = [Math.ceil(width / chunkWidth), Math.ceil(height / chunkHeight)];
  return { width, height, bands, chunkWidth, chunkHeight, chunkBands, across, down };
}

function readChunkTable(tags: Tags, geometry: ReturnType<typeof readGeometry>, fileSize: number) {
  const { width, height, bands, across, down, chunkBands } = geometry;
  const offsets = tags.numbers('TileOffsets') ?? tags.numbers('StripOffsets') ?? [];
  const byteCounts = tags.numbers('TileByteCounts') ?? tags.numbers('StripByteCounts') ?? [];
  const wanted = (across * down * bands) / chunkBands;
  if (offsets.length !== wanted || byteCounts.length !== wanted) {
    throw new TiffFault(`claims to be ${width} x ${height} x ${bands}, which is not what it holds`);
  }
  let end = 0;
  for (let chunk = 0; chunk < wanted; chunk++) end = Math.max(end, offsets[chunk] + byteCounts[chunk]);
  if (end > fileSize) throw new TiffFault(`is cut short: it has ${fileSize} of at least ${end} bytes`);
  return { offsets, byteCounts };
}

function checkRatios(layout: Layout): void {
  const [ratio, row] = [MAX_RATIO[layout.compression], rowBytes(layout)];
  for (let chunk = 0; chunk < layout.byteCounts.length; chunk++) {
    const stored = layout.byteCounts[chunk];
    if (stored > 0 && stored * ratio < row * rowsOf(layout, chunk)) {
      throw new TiffFault(`claims to be ${layout.width} x ${layout.height} x ${layout.bands}, more than it holds`);
    }
  }
  if (layout.compression !== Compression.none && row * layout.chunkHeight > MAX_CHUNK_BYTES) {
    throw new TiffFault('claims blocks of over 1 GiB each, which is more than can be unpacked');
  }
}

/** Reads the layout, and checks every size it claims against the file before anything is allocated for it. */
export function parseLayout(tags: Tags, littleEndian: boolean, fileSize: number): Layout {
  const geometry = readGeometry(tags);
  const chunks = readChunkTable(tags, geometry, fileSize);
  const [format, bits] = [tags.number('SampleFormat') ?? 1, tags.number('BitsPerSample') ?? 1];
  const type = SAMPLE_TYPES[`${format}:${bits}` as keyof typeof SAMPLE_TYPES] as SampleType | undefined;
  if (!type) throw new UnsupportedTiff(`has ${bits}-bit samples`);
  const [compression, predictor] = [tags.number('Compression') ?? 1, tags.number('Predictor') ?? 1];
  if (!(compression in MAX_RATIO)) throw new UnsupportedTiff(`uses TIFF compression ${compression}`);
  if (predictor > 3) throw new UnsupportedTiff(`uses TIFF predictor ${predictor}`);
  const lercWrapper = tags.numbers('LercParameters')?.[1] ?? 0;
  const layout = { ...geometry, ...chunks, type, littleEndian, compression, predictor, lercWrapper };
  checkRatios(layout);
  return layout;
}
