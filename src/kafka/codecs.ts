import { createGunzip, gzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import lz4 from 'lz4js';
import snappy from 'snappyjs';

/**
 * Decompresses a record batch piece by piece. `write` may keep the pieces, and may throw to stop the work. `limit` is
 * the most that a codec may unpack in one piece.
 */
export type Unpack = (packed: Buffer, write: (piece: Uint8Array) => void, limit: number) => Promise<void> | void;

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;
const ZSTD_MAX_WINDOW = 2 ** 27;
const LZ4_MAGIC = 0x184d2204;
/** How far back an LZ4 block may refer, into the blocks before it. */
const LZ4_HISTORY_BYTES = 2 ** 16;

export const tooLarge = (limit: number): Error => new RangeError(`it unpacks to more than ${limit} bytes`);

export const packGzip = (bytes: Buffer): Buffer => gzipSync(bytes);

export const unpackGzip: Unpack = async (packed, write) => {
  for await (const piece of createGunzip({ chunkSize: 2 ** 18 }).end(packed)) write(piece as Buffer);
};

/** librdkafka sends one raw block; the Java client sends blocks in Xerial's framing, each prefixed by its length. */
export const unpackSnappy: Unpack = (packed, write, limit) => {
  if (!packed.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return write(snappy.uncompress(packed, limit));
  for (let at = XERIAL_HEADER_BYTES; at < packed.length;) {
    const end = at + 4 + packed.readUInt32BE(at);
    write(snappy.uncompress(packed.subarray(at + 4, end), limit));
    at = end;
  }
};

/** A frame is a header, then blocks that each start with their length, then a length of zero. */
export const unpackLz4: Unpack = (packed, write) => {
  if (packed.readUInt32LE(0) !== LZ4_MAGIC) throw new Error('it is no LZ4 frame');
  const [hasBlockChecksums, hasContentSize] = [packed[4] & 0x10, packed[4] & 0x08];
  const maxBlockBytes = 2 ** (8 + 2 * ((packed[5] >> 4) & 7));
  const window = Buffer.alloc(LZ4_HISTORY_BYTES + maxBlockBytes);
  for (let at = hasContentSize ? 15 : 7; packed.readUInt32LE(at) !== 0;) {
    const [length, isStored] = [packed.readUInt32LE(at) & 0x7fffffff, packed[at + 3] & 0x80];
    at += 4;
    if (at + length > packed.length) throw new Error('an LZ4 block is cut short');
    const end = isStored
      ? LZ4_HISTORY_BYTES + packed.copy(window, LZ4_HISTORY_BYTES, at, at + length)
      : lz4.decompressBlock(packed, window, at, length, LZ4_HISTORY_BYTES);
    if (end > window.length) throw new Error('an LZ4 block is larger than its frame allows');
    write(Buffer.from(window.subarray(LZ4_HISTORY_BYTES, end)));
    window.copyWithin(0, end - LZ4_HISTORY_BYTES, end);
    at += length + (hasBlockChecksums ? 4 : 0);
  }
};

export const unpackZstd: Unpack = (packed, write, limit) => {
  // fzstd allocates the window that the frame's header asks for before it has read any data.
  const singleSegment = (packed[4] & 0x20) !== 0;
  const window = singleSegment
    ? packed.readUIntLE(5, Math.min(6, 1 << (packed[4] >> 6)))
    : 2 ** (10 + (packed[5] >> 3));
  if (window > (singleSegment ? limit : ZSTD_MAX_WINDOW)) throw tooLarge(limit);
  new Decompress(write).push(packed, true);
};
