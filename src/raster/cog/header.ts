import { blockCounts, type Size } from '../blocks.js';
import { encodeDirectories, writeValues, type Field } from './directory.js';
import { imageFields, type TiffLayout, type TileIndex } from './tags.js';

/** The note after the signature in which GDAL reads how a Cloud-Optimized GeoTIFF is laid out. */
function preamble(isFramed: boolean): string {
  const frames = isFramed ? ['BLOCK_LEADER=SIZE_AS_UINT4', 'BLOCK_TRAILER=LAST_4_BYTES_REPEATED'] : [];
  const lines = ['LAYOUT=IFDS_BEFORE_DATA', 'BLOCK_ORDER=ROW_MAJOR', ...frames, 'KNOWN_INCOMPATIBLE_EDITION=NO', ' '];
  const text = lines.join('\n');
  return `GDAL_STRUCTURAL_METADATA_SIZE=${String(text.length).padStart(6, '0')} bytes\n${text}`;
}

/** Past this many bytes of pixels, noise that does not compress could overflow 32-bit offsets. */
const CLASSIC_LIMIT = 3.5 * 2 ** 30;

/** All that precedes a GeoTIFF's pixels. Files of one layout differ only in its tables of tiles, so they can share it. */
export class TiffHeader {
  /**
   * Whether each tile lies between GDAL's optional leader and trailer. GDAL joins the requests only for tiles that
   * touch, so they are left out when a band has several tiles.
   */
  readonly isFramed: boolean;
  readonly length: number;
  private readonly blank: Buffer;
  /** For each level, its tables of the tiles' offsets and lengths, and where they lie. */
  private readonly tables: { size: Size; count: number; offsets: Table; lengths: Table }[];

  constructor(
    readonly layout: TiffLayout,
    overviews: readonly Size[] = [],
  ) {
    const levels = [layout.grid, ...overviews].map((size) => {
      const { columns, rows } = blockCounts(size, layout.tile);
      return emptyIndex(size, columns * rows * layout.bands.length);
    });
    const tiles = levels.reduce((sum, level) => sum + level.offsets.length, 0);
    const big = tiles * layout.tile.width * layout.tile.height * 2 > CLASSIC_LIMIT;
    this.isFramed = tiles === layout.bands.length;
    const images = levels.map((index, level) => imageFields(layout, index, level, big));
    const { bytes, places } = encodeDirectories(images, preamble(this.isFramed), big);
    this.blank = bytes;
    this.length = bytes.length;
    this.tables = levels.map(({ size, offsets, lengths }, level) => {
      const tableOf = (values: Field['values']): Table => {
        const field = images[level].find((one) => one.values === values)!;
        return { type: field.type, place: places.get(field)! };
      };
      return { size, count: offsets.length, offsets: tableOf(offsets), lengths: tableOf(lengths) };
    });
  }

  /** An index for each level, to be filled in and given to `encode`. */
  emptyIndexes(): TileIndex[] {
    return this.tables.map(({ size, count }) => emptyIndex(size, count));
  }

  encode(levels: readonly TileIndex[]): Buffer {
    const bytes = Buffer.from(this.blank);
    this.tables.forEach(({ offsets, lengths }, level) => {
      writeValues(bytes, offsets.place, { type: offsets.type, values: levels[level].offsets });
      writeValues(bytes, lengths.place, { type: lengths.type, values: levels[level].lengths });
    });
    return bytes;
  }
}

interface Table {
  type: Field['type'];
  place: number;
}

function emptyIndex(size: Size, count: number): TileIndex {
  return { size, offsets: new Float64Array(count), lengths: new Uint32Array(count) };
}
