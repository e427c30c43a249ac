import { closeSync, openSync } from 'node:fs';
import { writeAt } from '../../util/files.js';
import { blockCounts, type Size } from '../blocks.js';
import { encodeDirectories } from './directory.js';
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
const BUFFER_BYTES = 1 << 20;

/**
 * Streams compressed tiles into a GeoTIFF whose directories all precede its pixels.
 * The file is cloud-optimized when tiles come smallest overview first, and row by row within a band.
 */
export class TiffWriter {
  private file?: number;
  private readonly levels: TileIndex[];
  private readonly big: boolean;
  /**
   * Whether each tile lies between GDAL's optional leader and trailer. GDAL joins the requests only for tiles that
   * touch, so they are left out when a band has several tiles.
   */
  private readonly isFramed: boolean;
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
    this.isFramed = tiles === layout.bands.length;
    this.written = this.end = this.header().length;
  }

  add(level: number, tile: number, band: number, bytes: Uint8Array): void {
    const { offsets, lengths } = this.levels[level];
    const slot = (band * offsets.length) / this.layout.bands.length + tile;
    const frame = this.isFramed ? 4 : 0;
    offsets[slot] = this.end + frame;
    lengths[slot] = bytes.length;
    if (frame) this.waiting.push(new Uint8Array(Uint32Array.of(bytes.length).buffer), bytes, bytes.subarray(-4));
    else this.waiting.push(bytes);
    this.end += bytes.length + 2 * frame;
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
    return encodeDirectories(images, preamble(this.isFramed), this.big);
  }
}
