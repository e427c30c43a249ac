import { closeSync, openSync } from 'node:fs';
import { writeAt } from '../../util/files.js';
import { blockCounts, type Size } from '../blocks.js';
import { encodeDirectories } from './directory.js';
import { imageFields, type TiffLayout, type TileIndex } from './tags.js';

const STRUCTURE = [
  'LAYOUT=IFDS_BEFORE_DATA',
  'BLOCK_ORDER=ROW_MAJOR',
  'BLOCK_LEADER=SIZE_AS_UINT4',
  'BLOCK_TRAILER=LAST_4_BYTES_REPEATED',
  'KNOWN_INCOMPATIBLE_EDITION=NO',
  ' ',
].join('\n');
/** The note after the signature by which GDAL knows a Cloud-Optimized GeoTIFF. */
const PREAMBLE = `GDAL_STRUCTURAL_METADATA_SIZE=${String(STRUCTURE.length).padStart(6, '0')} bytes\n${STRUCTURE}`;
/** Past this many bytes of pixels, noise that does not compress could overflow 32-bit offsets. */
const CLASSIC_LIMIT = 3.5 * 2 ** 30;
const BUFFER_BYTES = 1 << 20;

/**
 * Streams compressed tiles into a GeoTIFF whose directories all precede its pixels.
 * The file is cloud-optimized when tiles come smallest overview first, and row by row within a level.
 */
export class TiffWriter {
  private file?: number;
  private readonly levels: TileIndex[];
  private readonly big: boolean;
  private waiting: Uint8Array[] = [];
  private written: number;
  private end: number;

  constructor(
    private readonly path: string,
    private readonly layout: TiffLayout,
    overviews: readonly Size[] = [],
  ) {
    this.levels = [layout.grid, ...overviews].map((size) => {
      const { columns, rows } = blockCounts(size, layout.tile);
      const count = columns * rows * layout.bands.length;
      return { size, offsets: new Float64Array(count), lengths: new Uint32Array(count) };
    });
    const tiles = this.levels.reduce((sum, level) => sum + level.offsets.length, 0);
    this.big = tiles * layout.tile.width * layout.tile.height * 2 > CLASSIC_LIMIT;
    this.written = this.end = this.header().length;
  }

  add(level: number, tile: number, band: number, bytes: Uint8Array): void {
    const { offsets, lengths } = this.levels[level];
    const slot = (band * offsets.length) / this.layout.bands.length + tile;
    offsets[slot] = this.end + 4;
    lengths[slot] = bytes.length;
    this.waiting.push(new Uint8Array(Uint32Array.of(bytes.length).buffer), bytes, bytes.subarray(-4));
    this.end += bytes.length + 8;
    if (this.end - this.written > BUFFER_BYTES) this.flush();
  }

  /** Call once every tile has been added. */
  finish(): void {
    writeAt(this.flush(), this.header(), 0);
  }

  /** An alternative to `finish`: return the whole file, if it is so small that nothing has been flushed to disk yet. */
  inMemory(): Uint8Array | undefined {
    return this.file === undefined ? Buffer.concat([this.header(), ...this.waiting]) : undefined;
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
  }

  private flush(): number {
    this.file ??= openSync(this.path, 'w');
    writeAt(this.file, Buffer.concat(this.waiting), this.written);
    this.waiting = [];
    this.written = this.end;
    return this.file;
  }

  private header(): Buffer {
    const images = this.levels.map((index, level) => imageFields(this.layout, index, level, this.big));
    return encodeDirectories(images, PREAMBLE, this.big);
  }
}
