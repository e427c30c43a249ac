import { gunzipSync, gzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import lz4 from 'lz4js';
import snappy from 'snappyjs';

/** Decompresses a record batch. Throws if the result would exceed `limit` bytes. */
export type Unpack = (packed: Buffer, limit: number) => Buffer;

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;
const ZSTD_MAX_WINDOW = 2 ** 27;

const tooLarge = (limit: number): Error => new RangeError(`it unpacks to more than ${limit} bytes`);

export const packGzip = (bytes: Buffer): Buffer => gzipSync(bytes);

export const unpackGzip: Unpack = (packed, limit) => gunzipSync(packed, { maxOutputLength: limit });

/** librdkafka sends one raw block; the Java client sends blocks in Xerial's framing, each prefixed by its length. */
export const unpackSnappy: Unpack = (packed, limit) => {
  if (!packed.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC))
    return Buffer.from(snappy.uncompress(packed, limit));
  const blocks: Uint8Array[] = [];
  for (let at = XERIAL_HEADER_BYTES, room = limit; at < packed.length;) {
    const end = at + 4 + packed.readUInt32BE(at);
    const block = snappy.uncompress(packed.subarray(at + 4, end), room);
    blocks.push(block);
    room -= block.length;
    at = end;
  }
  return Buffer.concat(blocks);
};

export const unpackLz4: Unpack = (packed, limit) => {
  const output = Buffer.alloc(Math.min(limit, packed.length * 255));
  const size = lz4.decompressFrame(packed, output);
  if (size > output.length) throw tooLarge(limit);
  return Buffer.from(output.subarray(0, size));
};

export const unpackZstd: Unpack = (packed, limit) => {
  // fzstd allocates the window that the frame's header asks for before it has read any data.
  const singleSegment = (packed[4] & 0x20) !== 0;
  const window = singleSegment
    ? packed.readUIntLE(5, Math.min(6, 1 << (packed[4] >> 6)))
    : 2 ** (10 + (packed[5] >> 3));
  if (window > (singleSegment ? limit : ZSTD_MAX_WINDOW)) throw tooLarge(limit);
  const blocks: Uint8Array[] = [];
  let size = 0;
  new Decompress((block) => {
    if ((size += block.length) > limit) throw tooLarge(limit);
    blocks.push(block);
  }).push(packed, true);
  return Buffer.concat(blocks);
};
