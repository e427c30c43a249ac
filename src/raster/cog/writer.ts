import { closeSync, openSync } from 'node:fs';
import { writeAt } from '../../util/files.js';
import type { TiffHeader } from './header.js';
import type { TileIndex } from './tags.js';

const BUFFER_BYTES = 1 << 20;

/**
 * Streams compressed tiles into a GeoTIFF whose directories all precede its pixels.
 * The file is cloud-optimized when tiles come smallest overview first, and row by row within a band.
 */
export class TiffWriter {
  private file?: number;
  private readonly levels: TileIndex[];
  private waiting: Uint8Array[] = [];
  private written: number;
  private end: number;

  constructor(
    private readonly path: string,
    private readonly header: TiffHeader,
  ) {
    this.levels = header.emptyIndexes();
    this.written = this.end = header.length;
  }

  add(level: number, tile: number, band: number, bytes: Uint8Array): void {
    const { offsets, lengths } = this.levels[level];
    const slot = (band * offsets.length) / this.header.layout.bands.length + tile;
    const frame = this.header.isFramed ? 4 : 0;
    offsets[slot] = this.end + frame;
    lengths[slot] = bytes.length;
    if (frame) this.waiting.push(new Uint8Array(Uint32Array.of(bytes.length).buffer), bytes, bytes.subarray(-4));
    else this.waiting.push(bytes);
    this.end += bytes.length + 2 * frame;
    if (this.end - this.written > BUFFER_BYTES) this.flush();
  }

  /** Call once every tile has been added. */
  finish(): void {
    writeAt(this.flush(), this.header.encode(this.levels), 0);
  }

  /** An alternative to `finish`: return the whole file, if it is so small that nothing has been flushed to disk yet. */
  inMemory(): Uint8Array | undefined {
    return this.file === undefined ? Buffer.concat([this.header.encode(this.levels), ...this.waiting]) : undefined;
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
}
